#include <fmt/format.h>

#include <cstring>
#include <fstream>
#include <set>

#include "support/interrupt.hpp"
#include "support/numbers.hpp"
#include "support/temporary_directory.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"
#include "traces/import/calls/smpi_actions.hpp"
#include "traces/import/calls/tasks.hpp"

namespace ballast {
namespace {

namespace fs = std::filesystem;

/// An action's line begins with its rank.
bool is_action(std::span<const std::string_view> words) { return words.size() > 1 && parse_number(words[0]); }

/// Calls `visit` with each line that holds anything, until it returns false.
template <class Visit>
void visit_lines(const fs::path& file, Visit visit) {
  TextReader lines(file);
  std::vector<std::string_view> words;
  while (const std::optional<std::string_view> line = lines.next_line()) {
    split_at_blanks(*line, words);
    if (!words.empty() && !words[0].starts_with('#') && words[0] != "\x1A" &&
        !visit(words, trim(*line), lines.source()))
      return;
  }
}

/// smpirun writes paths as seen from where it ran, and the files may have moved since.
fs::path listed_file(const fs::path& list, const fs::path& name, const Source& source) {
  const fs::path beside = list.parent_path();
  std::error_code ignored;
  for (const fs::path& path :
       {beside / name.parent_path().filename() / name.filename(), beside / name, name}) {
    if (fs::is_regular_file(path, ignored)) return path;
  }
  throw InputError(source, fmt::format("{} is neither an action nor a file", quote(name.string())),
                   "give the list that smpirun -trace-ti wrote, with its folder of ranks' files beside it");
}

/// A file is a list of others, or holds actions itself.
std::vector<fs::path> files_of_actions(const std::vector<fs::path>& given) {
  std::vector<fs::path> files;
  std::set<fs::path> seen;
  const auto add = [&](const fs::path& file) {
    if (seen.insert(fs::weakly_canonical(file)).second) files.push_back(file);
  };
  for (const fs::path& file : given) {
    if (!fs::is_regular_file(file)) {
      static_cast<void>(open_for_reading(file));
      throw InputError({file}, "it is read more than once, so it cannot be a pipe", "save it to a file");
    }
    visit_lines(file, [&](const auto& words, std::string_view line, const Source& source) {
      add(is_action(words) ? file : listed_file(file, line, source));
      return !is_action(words);
    });
  }
  return files;
}

int rank_of(std::span<const std::string_view> words, const Source& source) {
  if (!is_action(words))
    throw InputError(source, "the line is no action, which has a rank and then a name",
                     "give what smpirun -trace-ti wrote");
  return static_cast<int>(read_number("the rank", words[0], {0, most_ranks - 1, true}, source));
}

int count_ranks(const std::vector<fs::path>& files, const fs::path& first_given) {
  std::map<int, const fs::path*> file_of_rank;
  for (const fs::path& file : files) {
    visit_lines(file, [&](const auto& words, std::string_view, const Source& source) {
      const fs::path* first = file_of_rank.try_emplace(rank_of(words, source), &file).first->second;
      if (first != &file)
        throw InputError(source, fmt::format("rank {} has actions in {} too", words[0], first->string()),
                         "give the list of one run, not a folder that several have written to");
      return true;
    });
  }
  int ranks = 0;
  while (file_of_rank.contains(ranks)) ++ranks;
  if (ranks == 0 || static_cast<std::size_t>(ranks) < file_of_rank.size())
    throw InputError({first_given}, fmt::format("there are no actions of rank {}", ranks),
                     "give the list of all ranks' files that smpirun -trace-ti wrote");
  return ranks;
}

void append_to(const fs::path& file, const void* bytes, std::size_t count) {
  if (!std::ofstream(file, std::ios::app | std::ios::binary)
           .write(static_cast<const char*>(bytes), static_cast<std::streamsize>(count))
           .flush())
    throw InputError({file.parent_path()}, "cannot write a temporary file",
                     "set TMPDIR to a folder with room");
}

}  // namespace

Notes import_smpi(const ImportOptions& options) {
  constexpr std::size_t most_held_entries = 512;
  const std::vector<fs::path> files = files_of_actions(options.files);
  for (const fs::path& file : files) refuse_to_overwrite(file, options.output);
  const int ranks = count_ranks(files, options.files[0]);
  const TemporaryDirectory folder;
  CallSource source{.costs = CostKind::counted};
  std::vector<SmpiActions> actions;
  for (int rank = 0; rank < ranks; ++rank) {
    const ballast_call_head head{.mark = BALLAST_CALL_MARK, .rank = rank, .ranks = ranks, .program = "smpi"};
    append_to(source.files.emplace_back(folder.path() / std::to_string(rank)), &head, sizeof head);
    actions.emplace_back(rank, ranks);
  }
  const auto flush = [&](int rank) {
    stop_if_interrupted();
    append_to(source.files[rank], actions[rank].entries.data(),
              actions[rank].entries.size() * sizeof(CallEntry));
    actions[rank].entries.clear();
  };
  for (const fs::path& file : files) {
    visit_lines(file, [&](const auto& words, std::string_view, const Source& line) {
      const int rank = rank_of(words, line);
      actions[rank].read(std::span(words).subspan(1), line);
      if (actions[rank].entries.size() >= most_held_entries) flush(rank);
      return true;
    });
  }
  std::size_t derived_types = 0;
  for (int rank = 0; rank < ranks; ++rank) {
    actions[rank].end();
    flush(rank);
    derived_types += actions[rank].derived_types;
  }
  if (derived_types > 0)
    source.assumptions.push_back(
        fmt::format("{} of a derived type, whose size the files lack, count 8 bytes an item.",
                    count_of(derived_types, "call")));
  if (std::ranges::any_of(actions, &SmpiActions::has_collectives))
    source.assumptions.emplace_back(
        "The files name no communicators, so each collective joins all ranks that call it in turn.");
  return import_tasks(source, options);
}

}  // namespace ballast
