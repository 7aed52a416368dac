#pragma once

// Reads plain and compressed files alike.

#include <filesystem>
#include <memory>
#include <span>
#include <string>

#include "support/files.hpp"

namespace ballast {

/// Brotli has no mark of its own, so it is looked for only where JSON is expected.
enum class Expected { any_text, json };

/// Streams a file's bytes, and unpacks them if they are in gzip, zstd or brotli form, whatever its name.
class ByteSource {
 public:
  class Unpacker;

  ByteSource(const std::filesystem::path& path, Expected expected);
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  ~ByteSource();

  /// Fills `room` unless the file ends first, and returns the number of bytes.
  std::size_t read(std::span<char> room);
  [[nodiscard]] std::size_t file_bytes_read() const { return file_bytes_read_; }

 private:
  std::size_t read_file(std::span<char> room);
  void refill();

  std::string name_;
  File file_;
  std::size_t file_bytes_read_ = 0;
  std::string block_;
  std::string_view unused_;
  std::unique_ptr<Unpacker> unpacker_;
};

}  // namespace ballast
