#pragma once

// Knows files and folders by their content.

#include <filesystem>
#include <string>
#include <vector>

namespace ballast {

/// The kind that `ballast import` has for it, or an empty one. It does not read a pipe.
[[nodiscard]] std::string_view kind_of_file(const std::filesystem::path& file);

/// Throws an InputError for a format that is known but not read, with the line that converts it.
void refuse_unread_format(const std::filesystem::path& file);

struct Recognised {
  std::string_view kind;
  std::vector<std::filesystem::path> files;
};

/// The files that are named, and those in the named folders that belong to a run of `kind`. With no kind, it
/// takes the one that tells most.
[[nodiscard]] Recognised recognise(const std::vector<std::string>& names, std::string_view kind = "");

}  // namespace ballast
