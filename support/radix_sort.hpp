#pragma once

// Sorts long lists by an integer key in linear time.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

namespace ballast {

/// A stable sort by a whole number, in one pass for each 11 bits of the keys' range.
template <class Item, class KeyOf>
void radix_sort(std::vector<Item>& items, KeyOf key_of) {
  constexpr unsigned digit_bits = 11;
  if (std::ranges::is_sorted(items, {}, key_of)) return;
  if (items.size() < 256) {
    std::ranges::stable_sort(items, {}, key_of);
    return;
  }
  auto least = std::invoke(key_of, items[0]);
  auto most = least;
  for (const Item& item : items) {
    least = std::min(least, std::invoke(key_of, item));
    most = std::max(most, std::invoke(key_of, item));
  }
  const auto above_least = [=](auto key) {
    return static_cast<std::uint64_t>(key) - static_cast<std::uint64_t>(least);
  };
  std::vector<Item> sorted(items.size());
  for (unsigned shift = 0; shift < static_cast<unsigned>(std::bit_width(above_least(most)));
       shift += digit_bits) {
    const auto digit = [&](const Item& item) {
      return above_least(std::invoke(key_of, item)) >> shift & ((1U << digit_bits) - 1);
    };
    std::array<std::uint32_t, 1U << digit_bits> next{};
    for (const Item& item : items) ++next[digit(item)];
    std::exclusive_scan(next.begin(), next.end(), next.begin(), 0U);
    for (const Item& item : items) sorted[next[digit(item)]++] = item;
    items.swap(sorted);
  }
}

}  // namespace ballast
