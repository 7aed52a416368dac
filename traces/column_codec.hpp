#pragma once

// The three encodings of a column in a step. docs/trace-format.md describes them.

#include <cmath>
#include <stdexcept>
#include <utility>

#include "support/bytes.hpp"

namespace ballast {

enum class ColumnForm : std::uint8_t { whole, real };

inline constexpr double largest_exact_whole = 9007199254740992.0;

inline void expect(bool holds, const char* fault) {
  if (!holds) throw std::out_of_range(fault);
}

/// Every item takes a byte at least, which keeps a false count from reserving memory.
inline std::size_t take_length(ByteReader& bytes) {
  const std::uint64_t length = bytes.varint();
  expect(length <= bytes.bytes_left(), "a list is longer than the step");
  return length;
}

/// Differences wrap at 32 bits, so one form serves cell ids and row numbers.
template <class Get>
void put_differences(std::string& bytes, std::size_t count, Get get) {
  std::uint32_t previous = 0;
  append_varints(bytes, count, [&](std::size_t i) {
    const auto value = static_cast<std::uint32_t>(get(i));
    const std::uint32_t difference = value - std::exchange(previous, value);
    return difference << 1U ^ (0U - (difference >> 31U));
  });
}

template <class Set>
void take_differences(ByteReader& bytes, std::size_t count, Set set) {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const auto zigzag = static_cast<std::uint32_t>(bytes.varint());
    value += zigzag >> 1U ^ (0U - (zigzag & 1U));
    set(i, value);
  }
}

template <class Get>
void put_amounts(std::string& bytes, std::size_t count, Get get) {
  bool whole = true;
  for (std::size_t i = 0; i < count && whole; ++i) {
    whole = get(i) == std::floor(get(i)) && get(i) <= largest_exact_whole;
  }
  append_bytes(bytes, whole ? ColumnForm::whole : ColumnForm::real);
  if (whole)
    return append_varints(bytes, count, [&](std::size_t i) { return static_cast<std::int64_t>(get(i)); });
  for (std::size_t i = 0; i < count; ++i) append_bytes(bytes, get(i));
}

template <class Set>
void take_amounts(ByteReader& bytes, std::size_t count, Set set) {
  if (bytes.value<ColumnForm>() == ColumnForm::whole) {
    for (std::size_t i = 0; i < count; ++i) set(i, static_cast<double>(bytes.varint()));
    return;
  }
  for (std::size_t i = 0; i < count; ++i) {
    const auto amount = bytes.value<double>();
    expect(amount >= 0 && std::isfinite(amount), "an amount is negative or not finite");
    set(i, amount);
  }
}

}  // namespace ballast
