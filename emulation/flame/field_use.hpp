#pragma once

// Finds which variables of agents and messages a FLAME model's C code reads and writes.

#include <set>

#include "emulation/flame/compiler.hpp"

namespace ballast::flame {

/// What one function of the model may touch, with its condition, filters and all that it calls. Variables go
/// by their positions.
struct FunctionUse {
  std::set<std::size_t> reads;
  std::set<std::size_t> writes;
  /// For each message.
  std::vector<std::set<std::size_t>> message_reads;
};

struct FieldUse {
  std::vector<FunctionUse> functions;
  /// For each message, what any function reads of it.
  std::vector<std::set<std::size_t>> needed;
  /// If the code could not be analysed, why. Then everything counts as used.
  std::string doubt;

  [[nodiscard]] std::string doubt_note() const {
    return "Every field counts as used, since the code could not be analysed: " + doubt + ".";
  }
};

/// False in a build without libclang.
[[nodiscard]] bool has_field_scanner();
[[nodiscard]] FieldUse find_field_use(const Description& model, const Sources& sources);

}  // namespace ballast::flame
