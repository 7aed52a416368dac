#pragma once

// Reads XML of any size, an element at a time.

#include <filesystem>
#include <optional>
#include <string_view>

namespace ballast {

inline constexpr std::size_t deepest_xml = 64;

/// Valid only while its element is being opened.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** names_and_values) : names_and_values_(names_and_values) {}
  /// In any letter case.
  [[nodiscard]] std::optional<std::string_view> find(std::string_view name) const;

 private:
  const char** names_and_values_;
};

class XmlVisitor {
 public:
  virtual ~XmlVisitor() = default;
  virtual void open(std::string_view name, const XmlAttributes& attributes, std::size_t line) = 0;
  /// `text` is what stood after the element's last child, trimmed.
  virtual void close(std::string_view name, std::string_view text, std::size_t line) = 0;
  /// Whether an element may still be open when the outermost one is closed.
  virtual bool forgives_open(std::string_view /*name*/, std::size_t /*line*/) { return false; }
};

/// Streams the elements of a file of any size. Faults are InputErrors.
void stream_xml(const std::filesystem::path& path, XmlVisitor& visitor);

}  // namespace ballast
