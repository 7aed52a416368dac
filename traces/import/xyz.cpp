#include <set>

#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"
#include "traces/import/snapshots.hpp"

namespace ballast {
namespace {

/// A frame's second line: the keys of extended XYZ, or words such as LAMMPS's "Timestep: 100" and CP2K's "i =
/// 5,".
class Comment {
 public:
  explicit Comment(std::string_view line) {
    std::string key;
    for (std::size_t at = 0; (at = line.find_first_not_of(" \t,", at)) != std::string::npos;) {
      if (line[at] == '=' || line[at] == ':') {
        at = std::min(line.find_first_not_of(" \t", at + 1), line.size());
        values_.try_emplace(canonical_name(key), word_at(line, at, " \t,"));
      } else {
        key = word_at(line, at, " \t,=:");
      }
    }
  }

  [[nodiscard]] std::string_view value(const std::string& key) const {
    const auto found = values_.find(key);
    return found == values_.end() ? std::string_view() : found->second;
  }

  [[nodiscard]] std::vector<std::string_view> words(const std::string& key) const {
    std::vector<std::string_view> all;
    split_at_blanks(value(key), all);
    return all;
  }

  [[nodiscard]] std::optional<double> step() const {
    for (const char* key : {"timestep", "step", "i"}) {
      if (const std::optional<double> number = parse_number(value(key))) return number;
    }
    return std::nullopt;
  }

 private:
  /// Moves `at` past it. In quotes or brackets, a list's commas become blanks.
  static std::string word_at(std::string_view line, std::size_t& at, const char* ends) {
    const std::size_t opener =
        at < line.size() ? std::string_view("\"'{[").find(line[at]) : std::string::npos;
    const bool is_enclosed = opener != std::string::npos;
    const std::string_view closer = line.substr(at).starts_with("[[")
                                        ? "]]"
                                        : std::string_view("\"'}]").substr(is_enclosed ? opener : 0, 1);
    const std::size_t first = at + (is_enclosed ? 1 : 0);
    const std::size_t end =
        std::min(is_enclosed ? line.find(closer, first) : line.find_first_of(ends, first), line.size());
    at = std::min(line.size(), end + (is_enclosed ? closer.size() : 0));
    std::string word(line.substr(first, end - first));
    std::ranges::replace_if(
        word, [](char letter) { return letter == ',' || letter == '[' || letter == ']'; }, ' ');
    return word;
  }

  std::map<std::string, std::string, std::less<>> values_;
};

struct AtomWords {
  std::size_t position = 1;
  std::optional<std::size_t> id;
  std::optional<std::size_t> work;
  /// 0 in a plain file.
  std::size_t count = 0;
};

/// From "species:S:1:pos:R:3".
AtomWords words_in(std::string_view properties, const ImportOptions& options, const Source& source) {
  const std::vector<std::string_view> parts = split(properties, ':');
  std::map<std::string, std::size_t> first_words;
  AtomWords atom;
  for (std::size_t i = 0; i + 2 < parts.size(); i += 3) {
    first_words.try_emplace(canonical_name(parts[i]), atom.count);
    atom.count +=
        static_cast<std::size_t>(read_number("a count in Properties", parts[i + 2], {1, 1e6, true}, source));
  }
  const auto find = [&](const std::vector<std::string>& names, bool is_needed) -> std::optional<std::size_t> {
    for (const std::string& name : names) {
      if (first_words.contains(canonical_name(name))) return first_words[canonical_name(name)];
    }
    if (!is_needed) return std::nullopt;
    throw InputError(source, fmt::format("the frame's Properties have no {}", quote(names[0])),
                     "name one that it has, or write it too");
  };
  atom.position = find({"pos", "position", "positions"}, !properties.empty()).value_or(1);
  atom.id = options.id_columns.empty()
                ? find({"id", "ids", "identifier"}, false)
                : find(options.id_columns, canonical_name(options.id_columns[0]) != "none");
  if (!options.work_column.empty()) atom.work = find({options.work_column}, true);
  return atom;
}

/// Only an upright one, with its periodic axes.
std::optional<Domain> box_in(const Comment& comment) {
  std::vector<double> edges;
  for (const std::string_view word : comment.words("lattice"))
    edges.push_back(parse_number(word).value_or(NAN));
  if (edges.size() != 9) return std::nullopt;
  const std::vector<std::string_view> wraps = comment.words("pbc");
  const std::vector<std::string_view> origin = comment.words("origin");
  Domain box{3};
  for (std::size_t i = 0; i < 9; ++i) {
    const std::size_t axis = i / 3;
    if (i % 4 != 0 ? edges[i] != 0 : !(edges[i] >= 0)) return std::nullopt;
    const double low = origin.size() == 3 ? parse_number(origin[axis]).value_or(0) : 0;
    if (i % 4 == 0 && edges[i] > 0 &&
        (wraps.size() != 3 || canonical_name(wraps[axis]).starts_with('t') || wraps[axis] == "1"))
      box.axes[axis] = {Boundary::periodic, low, low + edges[i]};
  }
  return box;
}

class Frames {
 public:
  explicit Frames(const ImportOptions& options) : options_(options) {}

  void read(std::uint32_t file, FileProgress& progress) {
    TextReader lines(options_.files[file]);
    bool has_frames = false;
    while (const std::optional<std::string_view> line = lines.next_line()) {
      const std::string_view text = trim(*line);
      if (text.empty() || text.starts_with('#') || text == "\x1A" ||
          (!has_frames && lines.line() < 20 && !parse_number(text)))
        continue;
      read_frame(
          static_cast<std::size_t>(read_number("the number of atoms", text, {0, 1e12, true}, lines.source())),
          file, lines);
      has_frames = true;
      progress.show(file, lines.bytes_read());
    }
    if (!has_frames)
      throw InputError({options_.files[file]}, "this is no XYZ file: no line holds a number of atoms",
                       "check that this is the right file");
  }

  Notes write() {
    const bool by_order =
        !all_have_ids_ && none_has_ids_ && atom_counts_.size() == 1 && options_.id_columns.empty();
    if (by_order) snapshots_.note("Atoms are taken to keep their order from frame to frame.");
    snapshots_.has_ids = all_have_ids_ || by_order;
    snapshots_.has_work = !options_.work_column.empty();
    if (lattices_.size() > 1 || (!snapshots_.box && !lattices_.empty() && !lattices_.begin()->empty())) {
      snapshots_.box.reset();
      if (!options_.box)
        snapshots_.note("The lattice is tilted or changes, so the domain is taken not to wrap round.");
    }
    return write_snapshots(snapshots_, options_);
  }

 private:
  /// Frames go by their steps as long as those rise.
  double time_of(const Comment& comment) {
    const std::optional<double> step = comment.step();
    const bool rises = step && std::abs(*step) < 1e15 && (!last_time_ || *step + shift_ > *last_time_);
    const double time = rises ? *step + shift_ : last_time_.value_or(-1) + 1;
    if (step && !rises && std::abs(*step) < 1e15) {
      shift_ = time - *step;
      snapshots_.note("The steps start again, so the frames were taken in their order.");
    }
    if (!step && last_time_ && !options_.steps_per_snapshot)
      snapshots_.note("Each frame counts as one step; --steps-per-snapshot says if it stands for more.");
    return *(last_time_ = time);
  }

  void read_frame(std::size_t atoms, std::uint32_t file, TextReader& lines) {
    const auto next_line = [&] {
      if (const std::optional<std::string_view> line = lines.next_line()) return *line;
      throw InputError(lines.source(), "the file ends inside a frame", "remove the unfinished frame");
    };
    const Comment comment(next_line());
    const AtomWords layout = words_in(comment.value("properties"), options_, lines.source());
    const double time = time_of(comment);
    if (lattices_.size() < 2) lattices_.emplace(comment.value("lattice"));
    snapshots_.box = box_in(comment);
    atom_counts_.insert(atoms);
    (layout.id ? none_has_ids_ : all_have_ids_) = false;
    snapshots_.store.touch(time);
    std::vector<std::string_view> words;
    for (std::size_t i = 0; i < atoms; ++i) {
      for (words.clear(); words.empty();) split_at_blanks(next_line(), words);
      const std::size_t first =
          layout.count == 0 && words.size() == 3 && parse_number(words[0]) ? 0 : layout.position;
      if (words.size() < std::max(first + 3, layout.count))
        throw InputError(lines.source(),
                         fmt::format("the line has {}, but an atom needs {}", count_of(words.size(), "value"),
                                     std::max(first + 3, layout.count)),
                         "check the frame's number of atoms");
      const auto number = [&](std::size_t word) {
        return read_number("a value", words[word], {-1e30, 1e30}, lines.source());
      };
      snapshots_.add(time, {layout.id ? id_of(words[*layout.id]) : i,
                            {number(first), number(first + 1), number(first + 2)},
                            layout.work ? checked_work(number(*layout.work), lines.source()) : 0,
                            static_cast<std::uint32_t>(lines.line()),
                            file});
    }
  }

  const ImportOptions& options_;
  Snapshots snapshots_{.model = "xyz"};
  std::optional<double> last_time_;
  double shift_ = 0;
  std::set<std::size_t> atom_counts_;
  std::set<std::string> lattices_;
  bool all_have_ids_ = true;
  bool none_has_ids_ = true;
};

}  // namespace

Notes import_xyz(const ImportOptions& options) {
  Frames frames(options);
  {
    FileProgress progress("Importing", options.files);
    for (std::uint32_t file = 0; file < options.files.size(); ++file) frames.read(file, progress);
  }
  return frames.write();
}

}  // namespace ballast
