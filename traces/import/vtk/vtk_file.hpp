#pragma once

// One file in VTK's XML forms, and the numbers in its arrays.

#include <filesystem>
#include <pugixml.hpp>
#include <string>
#include <vector>

#include "support/input_error.hpp"

namespace ballast {

inline constexpr std::size_t largest_vtk_bytes = std::size_t{2} << 30;
inline constexpr double most_vtk_points = 100e6;

/// It holds the whole file, since the arrays of one point lie apart. That is one piece of one step.
class VtkFile {
 public:
  explicit VtkFile(const std::filesystem::path& path);

  /// In its canonical form, such as "unstructuredgrid".
  [[nodiscard]] const std::string& type() const { return type_; }
  /// The element of that type.
  [[nodiscard]] pugi::xml_node data_set() const;
  /// Throws an InputError unless the DataArray has just so many.
  [[nodiscard]] std::vector<double> numbers(pugi::xml_node array, std::size_t count) const;
  [[nodiscard]] Source source_of(pugi::xml_node node) const;

 private:
  [[nodiscard]] std::string unpacked(pugi::xml_node array, std::size_t wanted_bytes) const;

  std::string name_;
  std::string bytes_;
  pugi::xml_document document_;
  pugi::xml_node root_;
  std::string type_;
  /// After its underscore.
  std::string_view appended_;
  bool is_appended_raw_ = false;
};

}  // namespace ballast
