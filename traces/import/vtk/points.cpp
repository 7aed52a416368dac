#include <set>

#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "traces/import/snapshots.hpp"
#include "traces/import/vtk/vtk_file.hpp"

namespace ballast {
namespace {

namespace fs = std::filesystem;

/// Bare names, the likeliest first.
const std::vector<std::string> point_id_names{"id",       "ids",        "cellids",     "cellid",
                                              "uid",      "particleid", "particleids", "agentid",
                                              "globalid", "globalids",  "globalnodeid"};
const std::vector<std::string> point_rank_names{"processrank", "mpirank", "rank"};

pugi::xml_node array_among(pugi::xml_node data, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const pugi::xml_node array = data.find_child([&](pugi::xml_node one) {
      return !name.empty() && bare_name(one.attribute("Name").value()) == bare_name(name);
    });
    if (!array.empty() && array.attribute("NumberOfComponents").as_int(1) == 1) return array;
  }
  return {};
}

/// Which number in the files' names counts the steps: the first that differs, unless the name calls it a
/// rank.
std::optional<std::size_t> step_field_of(std::span<const fs::path> files) {
  const std::vector<double> first = numbers_in_name(files[0]);
  std::set<std::size_t> varying;
  for (const fs::path& file : files) {
    const std::vector<double> numbers = numbers_in_name(file);
    if (numbers.size() != first.size()) return std::nullopt;
    for (std::size_t field = 0; field < first.size(); ++field) {
      if (numbers[field] != first[field]) varying.insert(field);
    }
  }
  const std::string name = canonical_name(files[0].native());
  for (const char* word : {"rank", "proc", "piece"}) {
    const std::size_t at = name.rfind(word);
    if (at != std::string::npos && name.find_first_of("0123456789", at) <= at + 6)
      varying.erase(numbers_in_name(name.substr(0, at)).size());
  }
  if (varying.empty()) return first.empty() ? std::nullopt : std::optional(first.size() - 1);
  return *varying.begin();
}

class PointReader {
 public:
  explicit PointReader(const ImportOptions& options)
      : options_(options), step_field_(step_field_of(options.files)) {
    snapshots_.has_work = !options.work_column.empty();
  }

  Notes run() {
    for (std::uint32_t index = 0; index < options_.files.size(); ++index) {
      const fs::path& path = options_.files[index];
      const VtkFile file(path);
      file_share_ = index;
      if (file.type() == "collection") {
        read_collection(file, path);
        continue;
      }
      const std::vector<double> numbers = numbers_in_name(path);
      double time = step_field_ ? numbers[*step_field_] : index;
      if (const pugi::xml_node stated =
              array_among(file.data_set().child("FieldData"), {"time", "timevalue"})) {
        time = file.numbers(stated, 1)[0] + 0.0;
        snapshots_.times_count_steps = false;
      }
      read_data_set(file, path, time, 0, index);
      show(1);
    }
    return write_snapshots(snapshots_, options_);
  }

 private:
  void show(double fraction_of_file) {
    progress_.show((file_share_ + fraction_of_file) / static_cast<double>(options_.files.size()));
  }

  static fs::path named_in(const fs::path& path, pugi::xml_attribute name) {
    std::string text = name.value();
    std::ranges::replace(text, '\\', '/');
    return path.parent_path() / text;
  }

  void read_collection(const VtkFile& collection, const fs::path& path) {
    snapshots_.times_count_steps = false;
    snapshots_.rank_source = "the files' pieces";
    const auto entries = collection.data_set().children("DataSet");
    const auto count = static_cast<double>(std::distance(entries.begin(), entries.end()));
    std::map<double, std::uint32_t> parts_at;
    std::set<std::pair<double, fs::path>> seen;
    for (const pugi::xml_node entry : entries) {
      const std::optional<double> time = parse_number(entry.attribute("timestep").as_string("0"));
      if (!time)
        throw InputError(collection.source_of(entry), "the timestep is no finite number", "correct it");
      const fs::path part = named_in(path, entry.attribute("file"));
      if (!seen.emplace(*time, part).second) continue;
      const VtkFile file(part);
      // Parts that are in pieces themselves are different things, each on all ranks.
      const bool is_split = file.type().starts_with("pu") || file.type().starts_with("pp");
      const std::uint32_t pieces =
          read_data_set(file, part, *time + 0.0, is_split ? 0 : parts_at[*time], std::nullopt);
      if (!is_split) parts_at[*time] += pieces;
      show(static_cast<double>(seen.size()) / count);
    }
  }

  /// Returns the number of pieces. One that is alone in a file that the user named has that file's number.
  std::uint32_t read_data_set(const VtkFile& file, const fs::path& path, double time,
                              std::uint32_t first_rank, std::optional<std::uint32_t> own_number) {
    const auto pieces = file.data_set().children("Piece");
    const bool is_split = file.type() == "punstructuredgrid" || file.type() == "ppolydata";
    const auto count = static_cast<std::uint32_t>(std::distance(pieces.begin(), pieces.end()));
    if (first_rank + std::size_t{count} > most_ranks)
      throw InputError({path}, fmt::format("a step has more than the limit of {} pieces", most_ranks),
                       "write fewer");
    if (is_split || count > 1) {
      snapshots_.rank_source = "the files' pieces";
    }
    snapshots_.store.touch(time);
    std::uint32_t rank = snapshots_.rank_source.empty() ? own_number.value_or(first_rank) : first_rank;
    for (const pugi::xml_node piece : pieces) {
      if (!is_split) read_piece(file, piece, time, rank);
      if (is_split && !piece.attribute("Source").empty()) {
        const VtkFile part(named_in(path, piece.attribute("Source")));
        for (const pugi::xml_node inner : part.data_set().children("Piece"))
          read_piece(part, inner, time, rank);
      }
      ++rank;
    }
    if (count == 0 && !is_split) refuse_type(file);
    return count;
  }

  [[noreturn]] static void refuse_type(const VtkFile& file) {
    throw InputError(file.source_of(file.data_set()),
                     fmt::format("it holds {}, which has no list of points", quote(file.data_set().name())),
                     "give the files of the particles or cells: .vtu or .vtp, or a .pvtu or .pvd of those");
  }

  /// Empty if there is no such array, unless the user has named it.
  static std::vector<double> values_of(const VtkFile& file, pugi::xml_node piece, std::size_t points,
                                       const std::string& wanted, const std::vector<std::string>& usual) {
    if (canonical_name(wanted) == "none") return {};
    if (const pugi::xml_node array =
            array_among(piece.child("PointData"), wanted.empty() ? usual : std::vector{wanted}))
      return file.numbers(array, points);
    if (wanted.empty()) return {};
    throw InputError(file.source_of(piece),
                     fmt::format("the points have no array {} of single numbers", quote(wanted)),
                     "check its spelling");
  }

  static std::size_t points_in(const VtkFile& file, pugi::xml_node piece) {
    const std::optional<double> stated = parse_number(piece.attribute("NumberOfPoints").value());
    if (!stated || *stated < 0 || *stated > most_vtk_points)
      throw InputError(file.source_of(piece),
                       fmt::format("NumberOfPoints must be from 0 to the limit of {:.0f}", most_vtk_points),
                       "write it in more pieces");
    return static_cast<std::size_t>(*stated);
  }

  void read_piece(const VtkFile& file, pugi::xml_node piece, double time, std::uint32_t rank) {
    if (file.type() != "unstructuredgrid" && file.type() != "polydata") refuse_type(file);
    const std::size_t points = points_in(file, piece);
    if (!snapshots_.rank_source.empty()) snapshots_.highest_part = std::max(snapshots_.highest_part, rank);
    if (points == 0) return;
    const pugi::xml_node coordinates = piece.child("Points").child("DataArray");
    if (!coordinates)
      throw InputError(file.source_of(piece), "the piece has no Points", "give the file as it was written");
    const std::size_t axes = coordinates.attribute("NumberOfComponents").as_int(3) == 2 ? 2 : 3;
    const std::vector<double> places = file.numbers(coordinates, axes * points);
    std::vector<std::string> usual_ids = point_id_names;
    usual_ids.emplace_back(piece.child("PointData").attribute("GlobalIds").value());
    const std::vector<double> ids =
        values_of(file, piece, points, options_.id_columns.empty() ? "" : options_.id_columns[0], usual_ids);
    const std::vector<double> work = values_of(file, piece, points, options_.work_column, {});
    const std::vector<double> ghosts = values_of(file, piece, points, "", {"vtkghosttype", "vtkghostlevels"});
    const std::vector<double> ranks = values_of(file, piece, points, options_.rank_column, point_rank_names);
    snapshots_.has_ids = snapshots_.has_ids && !ids.empty();
    if (std::ranges::any_of(ranks, [](double one) { return one != 0; })) {
      snapshots_.rank_source = "the points' array of ranks";
    }
    if (const double cells = piece.attribute("NumberOfCells").as_double();
        cells > 1 && cells != static_cast<double>(points))
      snapshots_.note("Each point is taken for an agent, though the files' cells join several.");
    const Source source{file.source_of(piece)};
    for (std::size_t i = 0; i < points; ++i) {
      if (!ghosts.empty() && ghosts[i] != 0) continue;
      const bool has_rank = !ranks.empty() && (ranks[i] != 0 || !snapshots_.rank_source.empty());
      snapshots_.add(time,
                     {ids.empty() ? 0 : id_of_number(ids[i]),
                      {places[axes * i], places[axes * i + 1], axes == 3 ? places[axes * i + 2] : 0},
                      work.empty() ? 0 : checked_work(work[i], source),
                      static_cast<std::uint32_t>(source.line),
                      has_rank ? snapshots_.rank_from(fmt::format("{}", ranks[i]), options_, source) : rank});
    }
  }

  const ImportOptions& options_;
  std::optional<std::size_t> step_field_;
  Snapshots snapshots_{.model = "vtk", .namesakes = Namesakes::one_if_in_one_place};
  Progress progress_{"Importing"};
  double file_share_ = 0;
};

}  // namespace

Notes import_vtk(const ImportOptions& options) { return PointReader(options).run(); }

}  // namespace ballast
