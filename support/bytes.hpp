#pragma once

// Writes and reads numbers, lists and text in binary form, for traces and between processes.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace ballast {

static_assert(std::endian::native == std::endian::little, "traces store numbers as they lie in memory");

template <class Value>
concept Plain = std::is_trivially_copyable_v<Value>;

template <Plain Value>
void append_bytes(std::string& bytes, const Value& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof(Value));
}

/// Appends a count and then the values, for `ByteReader::list`.
template <Plain Value>
void append_list(std::string& bytes, const std::vector<Value>& values) {
  append_bytes(bytes, values.size());
  bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value));
}

/// Appends `get(0)` up to `get(count)`. Seven bits go to a byte, lowest first; the top bit says that more
/// follow.
template <class Get>
void append_varints(std::string& bytes, std::size_t count, Get get) {
  constexpr std::size_t batch = 256;
  std::array<char, 10 * batch> packed;
  for (std::size_t i = 0; i < count;) {
    char* next = packed.data();
    for (const std::size_t end = std::min(count, i + batch); i < end; ++i) {
      std::uint64_t value = get(i);
      for (; value >= 0x80; value >>= 7U) *next++ = static_cast<char>(value | 0x80U);
      *next++ = static_cast<char>(value);
    }
    bytes.append(packed.data(), next - packed.data());
  }
}

inline void append_varint(std::string& bytes, std::uint64_t value) {
  append_varints(bytes, 1, [=](std::size_t) { return value; });
}

[[nodiscard]] inline std::size_t varint_bytes(std::uint64_t value) {
  return (std::bit_width(value | 1U) + 6) / 7;
}

/// Appends a length and then the text, for `ByteReader::text`.
inline void append_text(std::string& bytes, std::string_view text) {
  append_varint(bytes, text.size());
  bytes += text;
}

/// Takes values from the front of a buffer. Reading past its end throws std::out_of_range.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  [[nodiscard]] std::size_t bytes_left() const { return rest_.size(); }

  std::string_view bytes(std::size_t count) {
    if (count > rest_.size()) throw std::out_of_range("the data ends early");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  template <Plain Value>
  Value value() {
    Value taken;
    std::memcpy(&taken, bytes(sizeof(Value)).data(), sizeof(Value));
    return taken;
  }

  std::uint64_t varint() {
    if (!rest_.empty() && static_cast<std::uint8_t>(rest_[0]) < 0x80) [[likely]] {
      const auto small = static_cast<std::uint8_t>(rest_[0]);
      rest_.remove_prefix(1);
      return small;
    }
    std::uint64_t number = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
      const auto byte = value<std::uint8_t>();
      number |= std::uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
    throw std::out_of_range("a number does not end");
  }

  std::string text() { return std::string(bytes(varint())); }

  template <Plain Value>
  std::vector<Value> list() {
    const auto count = value<std::size_t>();
    const std::string_view source = bytes(count * sizeof(Value));
    std::vector<Value> values(count);
    if (count > 0) std::memcpy(values.data(), source.data(), source.size());
    return values;
  }

 private:
  std::string_view rest_;
};

}  // namespace ballast
