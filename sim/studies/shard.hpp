#pragma once

// Shares a study's cases among separate jobs.

#include <string>

namespace ballast {

/// Every `count`th case. Shard 0 is shard `count`, so scripts may count from 0 or from 1.
struct Shard {
  std::size_t number = 1;
  std::size_t count = 1;

  [[nodiscard]] bool has(std::size_t index) const { return (index + 1) % count == number % count; }
  [[nodiscard]] std::string name() const { return std::to_string(number) + "-of-" + std::to_string(count); }
};

}  // namespace ballast
