#include "tests/fuzz/parsers.hpp"

#include <fstream>

#include "emulation/flame/generator.hpp"
#include "emulation/model/catalogue.hpp"
#include "replay/engine/description.hpp"
#include "replay/platform/cluster_file.hpp"
#include "replay/platform/fabric/fabric_fit.hpp"
#include "replay/platform/fabric/fabric_xml.hpp"
#include "replay/platform/platform_file.hpp"
#include "sim/studies/sweep/study.hpp"
#include "support/choice.hpp"
#include "support/files.hpp"
#include "support/temporary_directory.hpp"
#include "traces/import/calls/tasks.hpp"
#include "traces/import/recognise.hpp"
#include "traces/regrid.hpp"
#include "traces/trace_reader.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {
namespace {

using Path = std::filesystem::path;

Path saved(std::string_view bytes, const Path& file) {
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

/// An input of several parts has this between them.
std::vector<std::string_view> parts_in(std::string_view bytes) {
  constexpr std::string_view mark = "\n=====\n";
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = bytes.find(mark)) != std::string::npos;
       bytes.remove_prefix(end + mark.size()))
    parts.push_back(bytes.substr(0, end));
  parts.push_back(bytes);
  return parts;
}

void read_all_steps(const Path& trace) {
  TraceReader reader(trace, Detail::agents);
  Regridder coarser(reader.header().grid, 2 * reader.header().grid.cell_size);
  while (std::optional<Step> step = reader.next()) static_cast<void>(coarser.apply(std::move(*step)));
}

/// What an importer writes must open again.
template <Notes (*importer)(const ImportOptions&)>
void import_parts(std::string_view bytes, const Path& folder) {
  ImportOptions options{.output = folder / "trace"};
  for (const std::string_view part : parts_in(bytes))
    options.files.push_back(saved(part, folder / fmt::format("part.{}", options.files.size())));
  importer(options);
  try {
    read_all_steps(options.output);
  } catch (const InputError& error) {
    throw std::logic_error(error.what());
  }
}

/// The first part names the others, as part.1 and so on.
template <Notes (*importer)(const ImportOptions&)>
Notes of_first_file(const ImportOptions& options) {
  ImportOptions first = options;
  first.files.resize(1);
  return importer(first);
}

void recognise_file(std::string_view bytes, const Path& folder) {
  refuse_unread_format(saved(bytes, folder / "file"));
  static_cast<void>(kind_of_file(folder / "file"));
}

Notes import_any_recording(const ImportOptions& options) { return import_recording(options, std::nullopt); }

Notes import_calls(const ImportOptions& options) { return import_tasks({options.files}, options); }

/// A whole file; or a header and unpacked steps, which get their checksums here so that the decoder sees
/// them.
void read_trace(std::string_view bytes, const Path& folder) {
  const std::vector<std::string_view> parts = parts_in(bytes);
  if (parts.size() == 1) return read_all_steps(saved(bytes, folder / "trace"));
  std::string file = trace_head(parts[0]);
  for (std::uint32_t step = 0; step + 1 < parts.size(); ++step) file += trace_frame(step, parts[step + 1]);
  read_all_steps(saved(file + trace_end(parts.size() - 1), folder / "trace"));
}

/// A model, and then a value for each variable of its first agent.
void read_xmml(std::string_view bytes, const Path& folder) {
  const std::vector<std::string_view> parts = parts_in(bytes);
  saved("", folder / "functions.c");
  const flame::Description model = flame::read_description(saved(parts[0], folder / "model.xml"));
  static_cast<void>(flame::model_header(model) + flame::rules_source(model) + flame::glue_source(model));

  const flame::Record& record = model.agents.at(0).memory;
  std::vector<char> memory(record.bytes);
  const auto release = [&](char* filled) { flame::release(record, filled); };
  const std::unique_ptr<char, decltype(release)> arrays(memory.data(), release);
  for (std::size_t i = 0; i + 1 < parts.size() && i < record.variables.size(); ++i)
    flame::parse_value(record.variables[i], parts[i + 1], {}, memory.data());
  std::string packed;
  flame::pack(record, memory.data(), packed);
}

void read_platform_xml(std::string_view bytes, const Path& folder) {
  const std::vector<std::string_view> parts = parts_in(bytes);
  saved(parts.back(), folder / "profile");
  static_cast<void>(read_platform(saved(parts[0], folder / "platform.xml")));
}

/// As a study, as clusters or as a model, by its first key.
void read_any_yaml(std::string_view bytes, const Path& folder) {
  const Path file = saved(bytes, folder / "file.yaml");
  if (bytes.starts_with("model")) return static_cast<void>(make_model(request_model(file)));
  if (Currency currency; !bytes.starts_with("trace"))
    return static_cast<void>(read_cluster_file(file, currency));
  const Study study(file);
  static_cast<void>(study.settings_of(study.cases() - 1));
}

void fit_benchmarks(std::string_view bytes, const Path& folder) {
  const Fabric fabric = fit_fabric(read_benchmarks(saved(bytes, folder / "output")), 2, 4).fabric;
  static_cast<void>(platform_from_xml("fitted", fabric_xml(fabric, equal_nodes(2, 4, 1e9), "", {})));
}

void read_engine_yaml(std::string_view bytes, const Path& folder) {
  static_cast<void>(engine_in({"engine", saved(bytes, folder / "engine.yaml")}));
}

constexpr std::array all_parsers{Parser{"agents", import_parts<import_agents>},
                                 Parser{"benchmarks", fit_benchmarks},
                                 Parser{"chaste", import_parts<import_chaste>},
                                 Parser{"physicell", import_parts<of_first_file<import_physicell>>},
                                 Parser{"recognise", recognise_file},
                                 Parser{"sumo", import_parts<import_sumo>},
                                 Parser{"vtk", import_parts<of_first_file<import_vtk>>},
                                 Parser{"xyz", import_parts<import_xyz>},
                                 Parser{"engine", read_engine_yaml},
                                 Parser{"cells", import_parts<import_cells>},
                                 Parser{"flame", import_parts<import_flame>},
                                 Parser{"lammps", import_parts<import_lammps>},
                                 Parser{"platform", read_platform_xml},
                                 Parser{"recording", import_parts<import_any_recording>},
                                 Parser{"smpi", import_parts<import_smpi>},
                                 Parser{"calls", import_parts<import_calls>},
                                 Parser{"trace", read_trace},
                                 Parser{"vt", import_parts<import_vt>},
                                 Parser{"xmml", read_xmml},
                                 Parser{"yaml", read_any_yaml}};

}  // namespace

std::span<const Parser> parsers() { return all_parsers; }

}  // namespace ballast

/// What libFuzzer calls.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t count) {
  using namespace ballast;
  static const Parser& parser = choose(parsers(), "parser", std::getenv("BALLAST_PARSER"));
  static const TemporaryDirectory folder;
  try {
    parser.read({bytes, count}, folder.path());
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
