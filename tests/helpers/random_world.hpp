#pragma once

// Makes random traces in memory for tests.

#include "traces/step_builder.hpp"

namespace ballast {

/// A small seeded simulation whose agents wander, breed and die, for property tests.
struct RandomWorld {
  explicit RandomWorld(unsigned seed, std::size_t step_count = 4);

  Header header;
  std::vector<Step> steps;
};

}  // namespace ballast
