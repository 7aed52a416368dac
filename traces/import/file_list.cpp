#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

#include "support/input_error.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "traces/import/importers.hpp"

namespace ballast {

namespace fs = std::filesystem;

std::vector<fs::path> files_named(const std::vector<std::string>& names,
                                  const std::vector<std::string>& marks) {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const std::string& name : names) {
    if (!fs::is_directory(name, ignored)) {
      files.emplace_back(name);
      continue;
    }
    const std::size_t before = files.size();
    for (const fs::directory_entry& entry : fs::directory_iterator(name, ignored)) {
      const std::string own_name = canonical_name(entry.path().filename().string());
      const bool marked = std::ranges::any_of(
          marks, [&](const std::string& mark) { return own_name.find(mark) != std::string::npos; });
      if (marked && !own_name.starts_with('.') && entry.is_regular_file(ignored))
        files.push_back(entry.path());
    }
    if (files.size() == before) {
      throw InputError({name}, fmt::format("no file in this folder has {} in its name", join(marks, " or ")),
                       "name the files themselves");
    }
  }
  std::ranges::stable_sort(
      files, [](const fs::path& a, const fs::path& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  std::set<fs::path> seen;
  for (const fs::path& file : files) {
    const fs::path real = fs::canonical(file, ignored);
    if (!real.empty() && !seen.insert(real).second)
      throw InputError({file}, "the file is named twice", "name it once");
  }
  return files;
}

std::vector<double> numbers_in_name(const fs::path& file) {
  constexpr const char* digits = "0123456789";
  const std::string& name = file.native();
  std::vector<double> numbers;
  for (std::size_t first = name.find_first_of(digits); first != std::string::npos;) {
    const std::size_t end = name.find_first_not_of(digits, first);
    numbers.push_back(parse_number(name.substr(first, end - first)).value_or(HUGE_VAL));
    first = name.find_first_of(digits, end);
  }
  return numbers;
}

std::optional<double> number_in_name(const fs::path& file) {
  constexpr const char* digits = "0123456789";
  const std::string name = file.filename();
  const std::size_t last = name.find_last_of(digits);
  if (last == std::string::npos) return std::nullopt;
  const std::size_t first = name.find_last_not_of(digits, last) + 1;
  return parse_number(name.substr(first, last + 1 - first));
}

}  // namespace ballast
