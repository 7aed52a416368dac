#pragma once

// Reads an XMML file into a tree that keeps each element's line for error messages.

#include <filesystem>
#include <string>
#include <vector>

#include "support/input_error.hpp"

namespace ballast::flame {

/// An element of a model file, without the descriptions in it.
struct Element {  // NOLINT(misc-no-recursion): the reader limits the depth.
  std::string name;
  std::string text;
  Source source;
  std::vector<Element> children;

  // Names match in any letter case.
  [[nodiscard]] bool is(std::string_view wanted) const;
  [[nodiscard]] const Element* find(std::string_view wanted) const;
  /// Throws an InputError if it is missing.
  [[nodiscard]] const Element& need(std::string_view wanted) const;
  [[nodiscard]] std::vector<const Element*> all(std::string_view wanted) const;
  /// Refuses any other child by its name and line.
  void allow(const std::vector<std::string>& names) const;
  /// Its text, which must be a name in C.
  [[nodiscard]] const std::string& identifier() const;
};

[[nodiscard]] bool is_identifier(std::string_view text);

/// The document, whose children are the file's outermost elements.
/// As lenient as FLAME's own reader: a bare & or a Latin-1 letter in a description does no harm.
[[nodiscard]] Element read_elements(const std::filesystem::path& file);

}  // namespace ballast::flame
