#pragma once

// Unpacks and decodes text input, and counts its lines for error messages.

#include <iconv.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "support/byte_source.hpp"
#include "support/files.hpp"
#include "support/input_error.hpp"

namespace ballast {

inline constexpr std::size_t longest_line_bytes = std::size_t{16} << 20;

/// Streams a text file as UTF-8 lines, whatever its compression, byte-order mark, encoding and line ends.
class TextReader {
 public:
  explicit TextReader(const std::filesystem::path& path, Expected expected = Expected::any_text);
  TextReader(const TextReader&) = delete;
  TextReader& operator=(const TextReader&) = delete;
  ~TextReader();

  /// The line is valid until the next call.
  [[nodiscard]] std::optional<std::string_view> next_line();
  /// For formats that need not have lines, in place of `next_line`. Line ends stay as they are.
  [[nodiscard]] std::optional<std::string_view> next_block();
  /// The file and the line last returned.
  [[nodiscard]] Source source() const { return {name_, line_}; }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] std::size_t bytes_read() const { return bytes_.file_bytes_read(); }

 private:
  bool read_block();
  void detect_encoding();
  void decode_block();

  std::string name_;
  ByteSource bytes_;
  std::optional<iconv_t> decoder_;
  std::string undecoded_;
  std::string text_;
  std::size_t position_ = 0;
  std::size_t line_ = 0;
  bool has_begun_ = false;
  bool after_carriage_return_ = false;
};

/// A whole file as UTF-8 with '\n' line ends. A larger file than `most_bytes` is refused.
[[nodiscard]] std::string read_text(const std::filesystem::path& path, std::size_t most_bytes);

}  // namespace ballast
