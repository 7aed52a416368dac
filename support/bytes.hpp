#pragma once

#include <bit>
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
