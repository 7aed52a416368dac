#pragma once

// The table of input parsers that both the fuzzer and the tests run.

#include <filesystem>
#include <span>
#include <string_view>

namespace ballast {

struct Parser {
  /// Also the name of the folder in tests/fuzz/inputs.
  std::string_view name;
  /// Throws an InputError for what it refuses. Anything else that it throws is a fault.
  void (*read)(std::string_view bytes, const std::filesystem::path& scratch_folder);
};

[[nodiscard]] std::span<const Parser> parsers();

}  // namespace ballast
