#pragma once

// What every command gives back.

#include <algorithm>
#include <string>

#include "support/json.hpp"

namespace ballast {

/// A command's answer, for programs and for people. `main` prints one of the two.
struct Answer {  // NOLINT(bugprone-exception-escape): a Json allocates while it is destroyed.
  Json json;
  std::string text;
  /// If not 0, this signal cut the work short, and ends the command once the answer is printed.
  int stopping_signal = 0;
};

/// "--grid-size" for "grid_size".
[[nodiscard]] inline std::string flag_of(std::string name) {
  std::ranges::replace(name, '_', '-');
  return "--" + name;
}

}  // namespace ballast
