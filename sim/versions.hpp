#pragma once

#include <string>
#include <utility>
#include <vector>

namespace ballast {

/// Ballast's version, and then those of the libraries that shape its figures.
[[nodiscard]] std::vector<std::pair<std::string, std::string>> versions();

}  // namespace ballast
