#include <set>

#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"
#include "traces/import/snapshots.hpp"

namespace ballast {
namespace {

/// Splits the next line that begins with a time.
bool next_moment(TextReader& lines, std::vector<std::string_view>& words) {
  while (const std::optional<std::string_view> line = lines.next_line()) {
    split_at_blanks(*line, words);
    if (!words.empty() && !words[0].starts_with('#') && words[0] != "\x1A") return true;
  }
  return false;
}

/// The file does not say. One beside it has a value for each node, or else the lines' lengths may tell.
std::size_t dimensions_of(const std::filesystem::path& file) {
  std::error_code ignored;
  const std::filesystem::path types = std::filesystem::path(file).replace_extension(".vizcelltypes");
  std::vector<std::string_view> words;
  std::size_t nodes = 0;
  if (std::filesystem::is_regular_file(types, ignored)) {
    TextReader lines(types);
    if (next_moment(lines, words)) nodes = words.size() - 1;
  }
  bool in_twos = true;
  bool in_threes = true;
  bool is_empty = true;
  if (std::filesystem::is_regular_file(file, ignored)) {
    TextReader lines(file);
    for (bool is_first = true; next_moment(lines, words); is_first = false) {
      const std::size_t numbers = words.size() - 1;
      is_empty = false;
      if (is_first && nodes > 0 && numbers % nodes == 0 && numbers >= nodes && numbers <= 3 * nodes)
        return numbers / nodes;
      in_twos = in_twos && numbers % 2 == 0;
      in_threes = in_threes && numbers % 3 == 0;
    }
  }
  if (is_empty && std::filesystem::is_regular_file(file, ignored))
    throw InputError({file}, "the file is empty", "check that the run wrote it");
  if (in_twos != in_threes) return in_twos ? 2 : 3;
  throw InputError({file},
                   in_twos ? "its nodes could have two coordinates or three"
                           : "its lines hold neither twos nor threes of coordinates",
                   "keep the .vizcelltypes file beside it, or give --position x,y or x,y,z");
}

}  // namespace

Notes import_chaste(const ImportOptions& options) {
  Snapshots snapshots{.model = "chaste", .has_ids = false, .times_count_steps = false};
  std::set<double> times;
  FileProgress progress("Importing", options.files);
  for (std::uint32_t file = 0; file < options.files.size(); ++file) {
    const std::size_t dimensions =
        options.position.empty() ? dimensions_of(options.files[file]) : options.position.size();
    snapshots.reading = fmt::format("Each node is an agent, with {}.", count_of(dimensions, "coordinate"));
    TextReader lines(options.files[file]);
    for (std::vector<std::string_view> words; next_moment(lines, words);
         progress.show(file, lines.bytes_read())) {
      const auto number = [&](std::size_t word) {
        return read_number(word == 0 ? "the time" : "a coordinate", words[word], {-1e30, 1e30},
                           lines.source()) +
               0.0;
      };
      if ((words.size() - 1) % dimensions != 0)
        throw InputError(lines.source(),
                         fmt::format("the line has {}, which is no multiple of {}",
                                     count_of(words.size() - 1, "coordinate"), dimensions),
                         "remove it if it is cut short");
      // A run that is resumed writes its first moment again.
      const double time = number(0);
      if (!times.insert(time).second) {
        snapshots.note("Lines that repeat a time were left out.");
        continue;
      }
      snapshots.store.touch(time);
      for (std::size_t word = 1; word < words.size();) {
        AgentRecord node{.line = static_cast<std::uint32_t>(lines.line()), .part = file};
        for (std::size_t axis = 0; axis < dimensions; ++axis) node.position[axis] = number(word++);
        snapshots.add(time, node);
      }
    }
  }
  return write_snapshots(snapshots, options);
}

}  // namespace ballast
