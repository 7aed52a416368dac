#include "traces/import/recognise.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/byte_source.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "traces/import/tables/table_columns.hpp"

namespace ballast {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

constexpr std::size_t sample_bytes = 1 << 16;

/// A folder with several is taken for the first.
constexpr std::array kinds_by_worth{"recording"sv, "physicell"sv, "lammps"sv, "vt"sv,
                                    "sumo"sv,      "flame"sv,     "vtk"sv,    "chaste"sv,
                                    "xyz"sv,       "smpi"sv,      "cells"sv,  "agents"sv};

struct UnreadFormat {
  std::string_view mark;
  const char* name;
  /// With {0} for the file.
  const char* line;
};

constexpr auto unread_formats = std::to_array<UnreadFormat>(
    {{"\x89HDF\r\n"sv, "an HDF5 file",
      "python3 -c \"import sys, h5py, pandas; "
      "pandas.DataFrame(h5py.File(sys.argv[1])['TABLE'][:]).to_csv('agents.csv')\" {0}"},
     {"PAR1"sv, "a Parquet file",
      "python3 -c \"import sys, pandas; pandas.read_parquet(sys.argv[1]).to_csv('agents.csv')\" {0}"},
     {"SQLite format 3"sv, "an SQLite database",
      "sqlite3 -header -csv {0} 'select * from TABLE' > agents.csv"},
     {"PK\x03\x04"sv, "a spreadsheet or a zip archive",
      "libreoffice --headless --convert-to csv {0}, or unzip {0}"},
     {"# vtk DataFile"sv, "a VTK file in the legacy form", "meshio convert {0} points.vtu"}});

bool is_plain_file(const fs::path& file) {
  std::error_code ignored;
  return fs::is_regular_file(file, ignored);
}

std::string sample_of(const fs::path& file) {
  std::string sample(sample_bytes, '\0');
  sample.resize(ByteSource(file, Expected::json).read(sample));
  return sample;
}

/// In lower case and with plain line ends. UTF-16 loses its zeros, and any mark of an encoding goes.
std::string plain_text(std::string sample) {
  std::erase_if(sample, [](unsigned char letter) { return letter == 0 || letter > 127; });
  for (char& letter : sample) letter = letter == '\r' ? '\n' : static_cast<char>(std::tolower(letter));
  return sample;
}

std::string_view root_of(std::string_view xml) {
  for (std::size_t at = 0; (at = xml.find('<', at)) != std::string::npos;) {
    const std::string_view tag = xml.substr(++at);
    if (!tag.starts_with('?') && !tag.starts_with('!')) return tag.substr(0, tag.find_first_of(" \t\n/>"));
    if (tag.starts_with("!--")) at = xml.find("-->", at);
  }
  return "";
}

/// The words of its first lines that hold any.
std::vector<std::vector<std::string_view>> first_lines(std::string_view text) {
  constexpr std::size_t most_lines = 8;
  std::vector<std::vector<std::string_view>> lines;
  for (const std::string_view line : split(text, '\n')) {
    if (lines.size() < most_lines && !trim(line).empty() && !line.starts_with('#'))
      split_at_blanks(line, lines.emplace_back());
  }
  return lines;
}

bool begins_smpi_actions(const std::vector<std::vector<std::string_view>>& lines) {
  return !lines.empty() && lines[0].size() > 1 && parse_number(lines[0][0]) && lines[0][1] == "init";
}

bool lists_smpi_files(const fs::path& file, std::string_view sample) {
  const fs::path first(trim(sample.substr(0, std::min<std::size_t>(sample.find('\n'), 4000))));
  return std::ranges::any_of(
      std::array{first, file.parent_path() / first,
                 file.parent_path() / first.parent_path().filename() / first.filename()},
      [](const fs::path& named) {
        return is_plain_file(named) && begins_smpi_actions(first_lines(plain_text(sample_of(named))));
      });
}

bool begins_xyz(const std::vector<std::vector<std::string_view>>& lines) {
  const auto is_atom = [](const std::vector<std::string_view>& words) {
    return words.size() >= 3 && parse_number(words[1]) && parse_number(words[2]);
  };
  return lines.size() > 1 && lines[0].size() == 1 && parse_number(lines[0][0]) &&
         (is_atom(lines[1]) || (lines.size() > 2 && is_atom(lines[2])));
}

std::string_view kind_of_table(const fs::path& file) {
  const ImportOptions none;
  HeaderSearch search(none);
  try {
    const CsvReader table(
        file, [&](std::span<const std::string> names) { return search.is_header(names); }, "", "");
    const auto has = [&](const char* name) { return std::ranges::count(table.columns(), name) > 0; };
    return has("step") && has("agents") && has("x") && !has("id") ? "cells" : "agents";
  } catch (const InputError&) {
    return "";
  }
}

std::string_view kind_of_text(const fs::path& file, const std::string& sample) {
  const std::string text = plain_text(sample);
  const auto has = [&](std::string_view words) { return text.find(words) != std::string::npos; };
  const std::map<std::string_view, std::string_view> kinds_by_root{
      {"vtkfile", "vtk"}, {"multicellds", "physicell"}, {"fcd-export", "sumo"}, {"states", "flame"}};
  if (const auto kind = kinds_by_root.find(root_of(text)); kind != kinds_by_root.end()) return kind->second;
  if (trim(text).starts_with('<')) return "";
  if (trim(text).starts_with('{')) return has("\"phases\"") ? "vt" : (has("\"agents\"") ? "flame" : "");
  if (has("item: number of atoms") && has("item: atoms")) return "lammps";
  const std::vector<std::vector<std::string_view>> lines = first_lines(text);
  if (begins_xyz(lines)) return "xyz";
  // Chaste writes many files of this form, and only their names tell them apart.
  if (canonical_name(file.filename().string()).find(".viznodes") != std::string::npos) return "chaste";
  if (begins_smpi_actions(lines) || lists_smpi_files(file, sample)) return "smpi";
  return kind_of_table(file);
}

std::map<std::string_view, std::vector<fs::path>> files_by_kind(const std::vector<fs::path>& folders) {
  std::map<std::string_view, std::vector<fs::path>> found;
  std::error_code ignored;
  for (const fs::path& folder : folders) {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
      const std::string_view kind =
          entry.path().filename().string().starts_with('.') ? "" : kind_of_file(entry.path());
      if (!kind.empty()) found[kind].push_back(entry.path());
    }
  }
  return found;
}

/// Leaves out the files that others name or repeat.
void keep_outermost(std::string_view kind, std::vector<fs::path>& files) {
  const auto keep_if_any = [&](const auto& test) {
    if (std::ranges::any_of(files, test)) std::erase_if(files, std::not_fn(test));
  };
  if (kind == "physicell") keep_if_any([](const fs::path& file) { return number_in_name(file).has_value(); });
  if (kind != "vtk") return;
  for (const auto& types :
       {std::array{"<collection"sv, "<collection"sv}, std::array{"<punstructuredgrid"sv, "<ppolydata"sv},
        std::array{"<unstructuredgrid"sv, "<polydata"sv}}) {
    const std::size_t before = files.size();
    keep_if_any([&](const fs::path& file) {
      const std::string text = plain_text(sample_of(file));
      return text.find(types[0]) != std::string::npos || text.find(types[1]) != std::string::npos;
    });
    if (files.size() < before) return;
  }
}

Recognised recognise_folder(const fs::path& folder, std::string_view wanted) {
  std::vector<fs::path> inner;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.is_directory(ignored) && !entry.path().filename().string().starts_with('.'))
      inner.push_back(entry.path());
  }
  // A project's folder has its run in one of its own, such as `output`.
  for (const std::vector<fs::path>& folders : {std::vector{folder}, inner}) {
    std::map<std::string_view, std::vector<fs::path>> found = files_by_kind(folders);
    for (const std::string_view kind : kinds_by_worth) {
      if (!found.contains(kind) || (!wanted.empty() && kind != wanted)) continue;
      std::vector<fs::path>& files = found[kind];
      keep_outermost(kind, files);
      const auto elsewhere = std::ranges::find_if(
          files, [&](const fs::path& file) { return file.parent_path() != files[0].parent_path(); });
      if (elsewhere == files.end()) return {kind, std::move(files)};
      throw InputError(
          {folder},
          fmt::format("both {} and {} hold a run", quote(files[0].parent_path().filename().string()),
                      quote(elsewhere->parent_path().filename().string())),
          "name one of those folders");
    }
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored))
    refuse_unread_format(entry.path());
  throw InputError({folder},
                   wanted.empty() ? "no file in this folder is of a kind that Ballast knows"
                                  : fmt::format("no file in this folder is of the kind {}", wanted),
                   "name the files themselves; 'ballast import --help' lists the kinds");
}

}  // namespace

std::string_view kind_of_file(const fs::path& file) {
  if (!is_plain_file(file)) return "";
  try {
    const std::string sample = sample_of(file);
    if (sample.starts_with("BALLAST ")) return sample.starts_with("BALLAST TRACE") ? "" : "recording";
    return kind_of_text(file, sample);
  } catch (const InputError&) {
    return "";
  }
}

void refuse_unread_format(const fs::path& file) {
  if (!is_plain_file(file)) return;
  const std::string sample = sample_of(file);
  if (sample.starts_with("BALLAST TRACE"))
    throw InputError({file}, "this is a trace already", "give it to 'ballast predict'");
  for (const UnreadFormat& format : unread_formats) {
    if (sample.starts_with(format.mark))
      throw InputError(
          {file}, fmt::format("this is {}, which Ballast does not read", format.name),
          "convert it with: " + fmt::format(fmt::runtime(format.line), shell_word(file.string())));
  }
}

Recognised recognise(const std::vector<std::string>& names, std::string_view kind) {
  const bool is_told = !kind.empty();
  std::vector<std::string> files;
  std::error_code ignored;
  for (const std::string& name : names) {
    Recognised one{kind, {name}};
    if (fs::is_directory(name, ignored)) {
      one = recognise_folder(name, kind);
    } else if (!is_told) {
      if (fs::is_other(name, ignored))
        throw InputError({name}, "a pipe cannot be looked at first",
                         "name its kind, as in 'ballast import agents'");
      one.kind = kind_of_file(name);
    }
    if (!kind.empty() && !one.kind.empty() && one.kind != kind)
      throw InputError(
          {name},
          fmt::format("this is of the kind {}, but those before it are of the kind {}", one.kind, kind),
          "import one kind at a time");
    if (kind.empty()) kind = one.kind;
    files.insert(files.end(), one.files.begin(), one.files.end());
  }
  // A table whose position has other names is not known, and its reader says what is missing.
  return {kind.empty() ? "agents" : kind, files_named(files, {})};
}

}  // namespace ballast
