#include "support/dates.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "support/xml_stream.hpp"
#include "traces/import/snapshots.hpp"

namespace ballast {
namespace {

class FloatingCars : public XmlVisitor {
 public:
  FloatingCars(std::uint32_t file, const ImportOptions& options, Snapshots& snapshots)
      : file_(file), source_{options.files[file]}, options_(options), snapshots_(snapshots) {}

  void open(std::string_view name, const XmlAttributes& attributes, std::size_t line) override {
    source_.line = line;
    const std::string tag = canonical_name(name);
    if (!std::exchange(has_root_, true) && tag != "fcd_export")
      throw InputError(source_, fmt::format("this is no floating-car data: it starts with {}", quote(name)),
                       "run SUMO with --fcd-output");
    if (tag == "timestep") snapshots_.store.touch(*(time_s_ = number(attributes, "time")));
    if (!time_s_ || (tag != "vehicle" && tag != "person" && tag != "container")) return;
    const std::optional<std::string_view> id = attributes.find("id");
    snapshots_.has_ids = snapshots_.has_ids && id;
    const Point position{number(attributes, "x"), number(attributes, "y"),
                         attributes.find("z") ? number(attributes, "z") : 0};
    const double work = options_.work_column.empty() ? 0 : number(attributes, options_.work_column);
    snapshots_.add(*time_s_, {id_of(id.value_or(""), id_of(tag)), position, checked_work(work, source_),
                              static_cast<std::uint32_t>(line), file_});
  }

  void close(std::string_view /*name*/, std::string_view /*text*/, std::size_t /*line*/) override {}

 private:
  [[nodiscard]] double number(const XmlAttributes& attributes, std::string_view name) const {
    const std::optional<std::string_view> text = attributes.find(name);
    if (!text)
      throw InputError(source_, fmt::format("this element has no {}", quote(name)),
                       "keep it among SUMO's --fcd-output.attributes");
    if (const std::optional<double> value = parse_number(*text)) return *value + 0.0;
    if (const std::optional<double> time_s = name == "time" ? parse_date_s(*text) : std::nullopt)
      return *time_s;
    throw InputError(source_, fmt::format("{} is {}, which is no finite number", name, quote(*text)),
                     "correct it");
  }

  std::uint32_t file_;
  Source source_;
  const ImportOptions& options_;
  Snapshots& snapshots_;
  bool has_root_ = false;
  std::optional<double> time_s_;
};

}  // namespace

Notes import_sumo(const ImportOptions& options) {
  Snapshots snapshots{.model = "sumo", .has_work = !options.work_column.empty(), .times_count_steps = false};
  for (std::uint32_t file = 0; file < options.files.size(); ++file) {
    FloatingCars cars(file, options, snapshots);
    stream_xml(options.files[file], cars);
  }
  return write_snapshots(snapshots, options);
}

}  // namespace ballast
