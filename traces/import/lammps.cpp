#include <xxhash.h>

#include <set>

#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"
#include "traces/import/snapshots.hpp"

namespace ballast {

namespace {

/// LAMMPS gives an atom on a cut to the upper side, and a cell holds its upper edge. Lattices lie on cuts.
constexpr double nudge_fraction = 1e-9;

/// A ghost's position goes out in each step, and the force on it comes back.
constexpr double ghost_bytes = 3 * sizeof(double);

/// Of an atom and of a pair, with their neighbour lists: a line through timings of bulk fluids of five
/// densities.
constexpr std::pair lennard_jones_flops{500.0, 180.0};

/// A frame's box. Its edges are the matrix's columns.
struct Box {
  Point origin{};
  Matrix edges = identity;
  std::array<bool, 3> periodic{true, true, true};

  [[nodiscard]] double side(std::size_t axis) const {
    return std::hypot(edges[0][axis], edges[1][axis], edges[2][axis]);
  }
};

struct AtomColumns {
  std::size_t count = 0;
  std::optional<std::size_t> id;
  std::optional<std::size_t> work;
  std::optional<std::size_t> rank;
  std::vector<std::size_t> position;
  bool scaled = false;
};

/// Puts a file's frames on one rising clock. A timestep that goes back is a restart if its atoms are where
/// they were, and otherwise a new run after reset_timestep.
class FrameClock {
 public:
  /// Nothing for a frame that was there already.
  std::optional<double> time_of(double timestep, std::uint64_t checksum, Snapshots& snapshots) {
    double time = timestep + shift_;
    if (!checksums_.empty() && time <= checksums_.rbegin()->first) {
      const double last = checksums_.rbegin()->first;
      const auto earlier = checksums_.find(time);
      is_restarted_ = (earlier != checksums_.end() && earlier->second == checksum) ||
                      (is_restarted_ && timestep > last_timestep_);
      if (is_restarted_ || time == last) {
        snapshots.note("Frames that repeat a timestep of their file were left out.");
        last_timestep_ = timestep;
        return std::nullopt;
      }
      snapshots.note(
          "The timesteps start again, as after reset_timestep, so the runs were joined end to end.");
      time = last + (checksums_.size() > 1 ? last - std::next(checksums_.rbegin())->first : 1);
      shift_ = time - timestep;
    }
    is_restarted_ = false;
    checksums_[time] = checksum;
    return time;
  }

  [[nodiscard]] bool has_frames() const { return !checksums_.empty(); }
  [[nodiscard]] double first_time() const { return checksums_.begin()->first; }

 private:
  std::map<double, std::uint64_t> checksums_;
  double shift_ = 0;
  double last_timestep_ = 0;
  bool is_restarted_ = false;
};

/// One file. LAMMPS cuts its box by fractions of the edges, so atoms keep their fractions, in the first box
/// made upright.
class Dump {
 public:
  Dump(std::uint32_t file, const ImportOptions& options, Snapshots& snapshots)
      : file_(file), lines_(options.files[file]), options_(options), snapshots_(snapshots) {}

  void read(const std::function<void(std::size_t)>& show_bytes) {
    for (bool in_known_item = false; next_line();) {
      if (canonical_name(words_[0]) != "item:") {
        if (in_known_item)
          fail(fmt::format("{} stands where the next ITEM should", quote(words_[0])),
               "check the number of atoms of this frame");
        if (!clock_.has_frames() && lines_.line() > 1000) break;
        continue;
      }
      in_known_item = read_item();
      show_bytes(lines_.bytes_read());
    }
    if (!clock_.has_frames()) {
      throw InputError({lines_.source().file}, "this is no LAMMPS dump of atoms: it has no 'ITEM: ATOMS'",
                       "write one with 'dump ... atom' or 'dump ... custom'");
    }
    if (time_) fail("the file ends inside a frame", "remove the unfinished frame");
  }

  [[nodiscard]] double first_time() const { return clock_.first_time(); }

 private:
  [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
    throw InputError(lines_.source(), cause, remedy);
  }

  /// Splits the next line that holds anything.
  bool next_line() {
    while (const std::optional<std::string_view> line = lines_.next_line()) {
      split_at_blanks(*line, words_);
      if (!words_.empty() && !words_[0].starts_with('#') && words_[0] != "\x1A") return true;
    }
    return false;
  }

  void expect_line(std::size_t words) {
    if (!next_line()) fail("the file ends inside a frame", "remove the unfinished frame");
    if (canonical_name(words_[0].substr(0, 5)) == "item:")
      fail("the item before this one has too few lines", "check its number of atoms, or remove that frame");
    if (words_.size() != words)
      fail(fmt::format("the line has {}, but needs {}", count_of(words_.size(), "value"), words),
           "correct it, or remove the frame");
  }

  [[nodiscard]] double number(std::size_t word) const {
    if (const std::optional<double> value = parse_number(words_[word])) return *value;
    fail(fmt::format("{} is no finite number", quote(words_[word])), "correct it, or remove the frame");
  }

  /// False for an item that does not matter here.
  bool read_item() {
    std::vector<std::string> title;
    std::transform(words_.begin() + 1, words_.end(), std::back_inserter(title), canonical_name);
    const std::string name = join(title, " ");
    if (name.starts_with("timestep")) {
      expect_line(1);
      time_ = number(0);
    } else if (name == "number of atoms") {
      expect_line(1);
      atoms_ = static_cast<std::size_t>(
          read_number("the number of atoms", words_[0], {0, 1e12, true}, lines_.source()));
    } else if (name.starts_with("box bounds")) {
      read_box(std::span(title).subspan(2));
    } else if (name.starts_with("atoms")) {
      read_atoms(columns_of(std::span(title).subspan(1)));
    } else {
      return false;
    }
    return true;
  }

  void read_box(std::span<const std::string> flags) {
    const bool tilted = !flags.empty() && flags[0] == "xy";
    const bool general = !flags.empty() && flags[0] == "abc";
    Box box;
    std::array<std::array<double, 4>, 3> rows{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      expect_line(general ? 4 : (tilted ? 3 : 2));
      for (std::size_t i = 0; i < words_.size(); ++i) rows[axis][i] = number(i);
      if (flags.size() >= 3 && flags.back() != "yz")
        box.periodic[axis] = flags[flags.size() - 3 + axis] == "pp";
    }
    if (general) {
      for (std::size_t i = 0; i < 9; ++i) box.edges[i % 3][i / 3] = rows[i / 3][i % 3];
      box.origin = {rows[0][3], rows[1][3], rows[2][3]};
    } else {
      // The bounds are those of an upright box around the tilted one.
      const double xy = rows[0][2];
      const double xz = rows[1][2];
      const double yz = rows[2][2];
      box.origin = {rows[0][0] - std::min({0.0, xy, xz, xy + xz}), rows[1][0] - std::min(0.0, yz),
                    rows[2][0]};
      box.edges = {{{rows[0][1] - std::max({0.0, xy, xz, xy + xz}) - box.origin[0], xy, xz},
                    {0, rows[1][1] - std::max(0.0, yz) - box.origin[1], yz},
                    {0, 0, rows[2][1] == rows[2][0] ? 1 : rows[2][1] - rows[2][0]}}};
    }
    const bool upside_down = !general && std::min({box.edges[0][0], box.edges[1][1], box.edges[2][2]}) < 0;
    if (upside_down || !std::isnormal(widest_stretch(box.edges, 3)))
      fail("the box has no volume", "correct its bounds");
    box_ = box;
  }

  [[nodiscard]] AtomColumns columns_of(std::span<const std::string> given) const {
    // Before 2009, the atom style did not name its columns.
    const std::vector<std::string> names = given.empty()
                                               ? std::vector<std::string>{"id", "type", "xs", "ys", "zs"}
                                               : std::vector<std::string>(given.begin(), given.end());
    const auto find = [&](const std::string& name) {
      const std::size_t column = std::ranges::find(names, canonical_name(name)) - names.begin();
      return column < names.size() ? std::optional(column) : std::nullopt;
    };
    AtomColumns columns{names.size(), find("id"), find(options_.work_column),
                        find_rank_column(names, options_, lines_.source())};
    if (columns.rank) snapshots_.rank_column = names[*columns.rank];
    if (!options_.work_column.empty() && !columns.work)
      fail(fmt::format("there is no column {}", quote(options_.work_column)),
           suggest(options_.work_column, names));
    const bool has_z = find("z") || find("zs") || find("zu") || find("zsu");
    for (const std::string style : {"", "u", "s", "su"}) {
      for (const char* axis : {"x", "y", "z"}) {
        if (const std::optional<std::size_t> column = find(axis + style)) columns.position.push_back(*column);
      }
      columns.scaled = style.starts_with('s');
      if (columns.position.size() == (has_z ? 3 : 2)) return columns;
      columns.position.clear();
    }
    fail("the atoms have no full set of coordinates", "dump x y z, xs ys zs, xu yu zu or xsu ysu zsu");
  }

  const Domain& domain_for(const Box& box) {
    if (snapshots_.box) return *snapshots_.box;
    Domain domain{3};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      // Cells of our own choosing start at the box's corner, so that they line up with its cuts.
      const double low = options_.cell_size ? box.origin[axis] : 0;
      domain.axes[axis] = {box.periodic[axis] ? Boundary::periodic : Boundary::bounded, low,
                           low + box.side(axis)};
    }
    return snapshots_.box.emplace(domain);
  }

  void read_atoms(const AtomColumns& columns) {
    if (!time_ || !atoms_ || !box_)
      fail("the frame lacks its TIMESTEP, NUMBER OF ATOMS or BOX BOUNDS", "dump it with its header");
    const double timestep = *std::exchange(time_, std::nullopt);
    const Box box = *box_;
    const std::size_t atoms = *atoms_;
    const Domain& domain = domain_for(box);
    snapshots_.has_ids = snapshots_.has_ids && columns.id;
    snapshots_.has_work = columns.work.has_value();

    std::vector<AgentRecord> frame;
    std::uint64_t checksum = 0;
    const Matrix to_fractions = inverse_of(box.edges);
    for (std::size_t i = 0; i < atoms; ++i) {
      expect_line(columns.count);
      Point place{};
      for (std::size_t axis = 0; axis < columns.position.size(); ++axis)
        place[axis] = number(columns.position[axis]) - (columns.scaled ? 0 : box.origin[axis]);
      if (!columns.scaled) place = to_fractions * place;
      for (std::size_t axis = 0; axis < 3; ++axis)
        place[axis] = domain.axes[axis].low + (place[axis] + nudge_fraction) * domain.axes[axis].length();
      AgentRecord atom{columns.id ? id_of(words_[*columns.id]) : 0, place, 0,
                       static_cast<std::uint32_t>(lines_.line())};
      if (columns.work) atom.work = checked_work(number(*columns.work), lines_.source());
      atom.part =
          columns.rank ? snapshots_.rank_from(words_[*columns.rank], options_, lines_.source()) : file_;
      checksum += XXH3_64bits_withSeed(place.data(), sizeof place, atom.id);
      frame.push_back(atom);
    }
    const std::optional<double> time = clock_.time_of(timestep, checksum, snapshots_);
    if (!time) return;
    Matrix shape = box.edges;
    for (std::size_t i = 0; i < 9; ++i) shape[i / 3][i % 3] /= domain.axes[i % 3].length();
    snapshots_.shapes.try_emplace(*time, shape);
    snapshots_.store.touch(*time);
    for (const AgentRecord& atom : frame) snapshots_.add(*time, atom);
  }

  std::uint32_t file_;
  TextReader lines_;
  const ImportOptions& options_;
  Snapshots& snapshots_;
  std::vector<std::string_view> words_;
  FrameClock clock_;
  std::optional<double> time_;
  std::optional<std::size_t> atoms_;
  std::optional<Box> box_;
};

}  // namespace

Notes import_lammps(const ImportOptions& options) {
  // A restarted run dumps its first frame again, and each rank may dump its own part of a frame.
  Snapshots snapshots{.model = "lammps",
                      .engine = "lammps",
                      .message_bytes = ghost_bytes,
                      .usual_flops = lennard_jones_flops,
                      .pair_share = PairShare::lower,
                      .namesakes = Namesakes::one_if_in_one_place,
                      .fixed_regions = true,
                      .widest_cuts = true};
  std::set<double> first_times;
  bool have_twins = false;
  {
    FileProgress progress("Importing", options.files);
    for (std::uint32_t file = 0; file < options.files.size(); ++file) {
      Dump dump(file, options, snapshots);
      dump.read([&](std::size_t bytes) { progress.show(file, bytes); });
      have_twins = !first_times.insert(dump.first_time()).second || have_twins;
    }
  }
  // The files of ranks begin together; those of a restart only overlap.
  if (!have_twins) snapshots.file_times = {};
  if (snapshots.extent.empty())
    throw InputError({options.files[0]}, "no frame has any atoms", "dump a group that has some");
  return write_snapshots(snapshots, options);
}

}  // namespace ballast
