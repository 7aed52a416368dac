#pragma once

#include <filesystem>
#include <string_view>

namespace ballast {

inline constexpr std::size_t deepest_xml = 64;

class XmlVisitor {
 public:
  virtual ~XmlVisitor() = default;
  virtual void open(std::string_view name, std::size_t line) = 0;
  /// `text` is what stood after the element's last child, trimmed.
  virtual void close(std::string_view name, std::string_view text, std::size_t line) = 0;
};

/// Streams the elements of a file of any size, without their attributes. Faults are InputErrors.
void stream_xml(const std::filesystem::path& path, XmlVisitor& visitor);

}  // namespace ballast
