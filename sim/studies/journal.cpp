#include "sim/studies/journal.hpp"

#include <fmt/core.h>

#include <cstring>
#include <fstream>

#include "support/checksum.hpp"
#include "support/input_error.hpp"

namespace ballast {
namespace {

/// A line is the checksum of its rest, the case's fingerprint, and the row as JSON.
constexpr std::size_t checksum_digits = 32;

}  // namespace

void Journal::refresh() {
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder_, missing)) {
    if (!entry.is_regular_file(missing)) continue;
    std::streamoff& position = bytes_read_[entry.path()];
    std::ifstream file(entry.path());
    file.seekg(position);
    // A last line with no end may still be growing.
    for (std::string line; std::getline(file, line) && !file.eof(); position = file.tellg()) take(line);
  }
}

void Journal::take(std::string_view line) {
  if (line.size() <= 2 * checksum_digits ||
      !line.starts_with(checksum_of_bytes(line.substr(checksum_digits))))
    return;
  const Json row = Json::parse(line.substr(2 * checksum_digits), nullptr, false);
  if (!row.contains("error")) return;
  ++lines_;
  Entry& entry = entries_[std::string(line.substr(checksum_digits, checksum_digits))];
  if (!entry.has_figures) entry = {std::string(line.substr(2 * checksum_digits)), row.at("error").is_null()};
}

Json Journal::row(const std::string& fingerprint) const {
  const auto entry = entries_.find(fingerprint);
  return entry == entries_.end() ? Json() : Json::parse(entry->second.row);
}

bool Journal::has_figures(const std::string& fingerprint) const {
  const auto entry = entries_.find(fingerprint);
  return entry != entries_.end() && entry->second.has_figures;
}

void Journal::append(const std::string& file_name, const std::string& fingerprint, const Json& row) {
  std::error_code ignored;
  std::filesystem::create_directory(folder_, ignored);
  const std::string content = fingerprint + json_text(row);
  // The first line end closes whatever a kill has left open.
  const std::string line = fmt::format("\n{}{}\n", checksum_of_bytes(content), content);
  const std::filesystem::path path = folder_ / file_name;
  const File file{std::fopen(path.c_str(), "ae")};
  if (!file || std::fwrite(line.data(), line.size(), 1, file.get()) != 1 || std::fflush(file.get()) != 0) {
    throw InputError({path}, fmt::format("cannot write it: {}", std::strerror(errno)),
                     "make room, and run the same command again; the finished cases are kept");
  }
}

}  // namespace ballast
