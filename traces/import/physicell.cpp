#include "support/byte_source.hpp"
#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "support/xml_stream.hpp"
#include "traces/import/snapshots.hpp"

namespace ballast {
namespace {

/// PhysiCell's defaults: the side of a mechanics voxel, and the time between two moves of its cells.
constexpr double usual_range_microns = 30;
constexpr double usual_step_min = 0.1;
constexpr std::int32_t most_variables = 1 << 20;

/// What a snapshot's XML says.
class Snapshot : public XmlVisitor {
 public:
  explicit Snapshot(const std::filesystem::path& file) : file_(file) {
    stream_xml(file, *this);
    if (!time_min || cells.empty())
      throw InputError({file}, "this is no snapshot of PhysiCell: it names no time, or no file of cells",
                       "give the folder with output00000000.xml and its .mat files");
  }

  void open(std::string_view name, const XmlAttributes& attributes, std::size_t line) override {
    const std::string tag = canonical_name(name);
    // The older layout also lists BioFVM's agents, which are the same cells with fewer values.
    if (tag == "simplified_data")
      in_cells_ = cells.empty() || canonical_name(attributes.find("source").value_or("")) == "physicell";
    if (tag == "label" && in_cells_)
      label_row_ =
          static_cast<std::size_t>(read_number("a label's index", attributes.find("index").value_or(""),
                                               {0, most_variables, true}, {file_, line}));
  }

  void close(std::string_view name, std::string_view text, std::size_t line) override {
    const std::string tag = canonical_name(name);
    if (tag == "simplified_data") in_cells_ = false;
    if (tag == "current_time") time_min = read_number(name, text, {-1e30, 1e30}, {file_, line}) + 0.0;
    if (tag == "bounding_box") read_box(text, line);
    if (tag == "label" && in_cells_) rows.insert_or_assign(canonical_name(text), label_row_);
    // Some versions write the folder too, as it was where they ran.
    if (tag == "filename" && in_cells_) cells = file_.parent_path() / std::filesystem::path(text).filename();
  }

  std::optional<double> time_min;
  std::optional<Domain> box;
  std::filesystem::path cells;
  std::map<std::string, std::size_t> rows{{"id", 0}, {"position", 1}};

 private:
  void read_box(std::string_view text, std::size_t line) {
    std::vector<std::string_view> words;
    split_at_blanks(text, words);
    if (words.size() != 6) return;
    Domain domain{3};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto bound = [&](std::size_t word) {
        return read_number("a bound of the box", words[word], {-1e30, 1e30}, {file_, line});
      };
      if (bound(axis + 3) > bound(axis))
        domain.axes[axis] = {Boundary::bounded, bound(axis), bound(axis + 3)};
    }
    box = domain;
  }

  std::filesystem::path file_;
  bool in_cells_ = false;
  std::size_t label_row_ = 0;
};

/// A MATLAB 4 file of one matrix, with a column for each cell.
class CellMatrix {
 public:
  explicit CellMatrix(const std::filesystem::path& file) : file_(file), bytes_(file, Expected::any_text) {
    fill(&head_, sizeof head_);
    constexpr std::int32_t longest_name_bytes = 1024;
    if (head_.type != 0 || head_.is_complex != 0 || head_.rows < 0 || head_.rows > most_variables ||
        head_.columns < 0 || head_.name_bytes < 0 || head_.name_bytes > longest_name_bytes)
      throw InputError({file}, "this is no MATLAB 4 matrix of doubles",
                       "give the file as PhysiCell wrote it");
    std::string name(head_.name_bytes, ' ');
    fill(name.data(), name.size());
    column_.resize(head_.rows);
  }

  bool next_cell() {
    if (head_.columns-- <= 0) return false;
    fill(column_.data(), column_.size() * sizeof(double));
    return true;
  }

  [[nodiscard]] double value(std::size_t row) const {
    if (row < column_.size() && std::abs(column_[row]) <= 1e30) return column_[row];
    throw InputError({file_}, fmt::format("a cell has no finite number in row {}", row),
                     "give the file as PhysiCell wrote it, or leave this snapshot out");
  }

 private:
  void fill(void* place, std::size_t count) {
    if (count > 0 && bytes_.read({static_cast<char*>(place), count}) < count)
      throw InputError({file_}, "the file is cut short", "copy it again, or leave this snapshot out");
  }

  struct Head {
    std::int32_t type, rows, columns, is_complex, name_bytes;
  };

  std::string file_;
  ByteSource bytes_;
  Head head_{};
  std::vector<double> column_;
};

}  // namespace

Notes import_physicell(const ImportOptions& options) {
  Snapshots snapshots{.model = "physicell",
                      .engine = "physicell",
                      .has_work = !options.work_column.empty(),
                      .times_count_steps = false};
  {
    FileProgress progress("Importing", options.files);
    std::map<double, std::filesystem::path> file_at;
    for (std::uint32_t file = 0; file < options.files.size(); progress.show(++file, 0)) {
      const Snapshot snapshot(options.files[file]);
      const double time = snapshot.time_min.value_or(0);
      if (!file_at.try_emplace(time, options.files[file]).second)
        throw InputError({options.files[file]},
                         fmt::format("this snapshot is of minute {}, as {} is", time, file_at[time].string()),
                         "import one run at a time");
      const auto work = snapshot.rows.find(canonical_name(options.work_column));
      if (snapshots.has_work && work == snapshot.rows.end())
        throw InputError({options.files[file]},
                         fmt::format("the cells have no label {}", quote(options.work_column)),
                         "check its spelling");
      snapshots.box = snapshot.box;
      snapshots.store.touch(time);
      const std::size_t id = snapshot.rows.at("id");
      const std::size_t x = snapshot.rows.at("position");
      for (CellMatrix cells(snapshot.cells); cells.next_cell();)
        snapshots.add(time,
                      {id_of_number(cells.value(id)),
                       {cells.value(x), cells.value(x + 1), cells.value(x + 2)},
                       snapshots.has_work ? checked_work(cells.value(work->second), {snapshot.cells}) : 0,
                       0,
                       file});
    }
    if (file_at.size() > 1 && !options.steps_per_snapshot)
      snapshots.note(fmt::format(
          "At PhysiCell's usual step of {} min, --steps-per-snapshot would be {:.0f}.", usual_step_min,
          (std::next(file_at.begin())->first - file_at.begin()->first) / usual_step_min));
  }
  if (options.range) return write_snapshots(snapshots, options);
  ImportOptions with_range = options;
  with_range.range = usual_range_microns;
  snapshots.note(fmt::format("Cells are taken to feel each other within {} microns; --range sets that.",
                             usual_range_microns));
  return write_snapshots(snapshots, with_range);
}

}  // namespace ballast
