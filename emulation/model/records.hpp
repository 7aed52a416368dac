#pragma once

// A flat array of records whose size is known only at run time.

#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

#include "support/bytes.hpp"

namespace ballast {

/// Agents or messages side by side, each a `Head` and then a body whose type only the model knows.
/// The bytes go into an MPI message as they are.
template <Plain Head>
class Records {
 public:
  explicit Records(std::size_t body_bytes)
      : words_each_((sizeof(Head) + body_bytes + word_bytes - 1) / word_bytes) {}

  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] std::size_t record_bytes() const { return words_each_ * word_bytes; }

  [[nodiscard]] Head& head(std::size_t i) { return *reinterpret_cast<Head*>(start(i)); }
  [[nodiscard]] const Head& head(std::size_t i) const { return *reinterpret_cast<const Head*>(start(i)); }
  [[nodiscard]] void* body(std::size_t i) { return start(i) + sizeof(Head); }
  [[nodiscard]] const void* body(std::size_t i) const { return start(i) + sizeof(Head); }
  [[nodiscard]] std::string_view bytes(std::size_t first, std::size_t count = 1) const {
    return {start(first), count * record_bytes()};
  }

  /// Adds a record with a zeroed body, and returns the body.
  void* add(const Head& new_head) {
    bytes_.resize(++count_ * record_bytes());
    head(count_ - 1) = new_head;
    return body(count_ - 1);
  }

  void append(std::string_view records) {
    bytes_.insert(bytes_.end(), records.begin(), records.end());
    count_ += records.size() / record_bytes();
  }

  void clear() {
    bytes_.clear();
    count_ = 0;
  }

 private:
  static constexpr std::size_t word_bytes = sizeof(std::uint64_t);

  [[nodiscard]] char* start(std::size_t i) { return bytes_.data() + i * record_bytes(); }
  [[nodiscard]] const char* start(std::size_t i) const { return bytes_.data() + i * record_bytes(); }

  std::size_t words_each_;
  std::size_t count_ = 0;
  std::vector<char> bytes_;
};

}  // namespace ballast
