#include <fmt/format.h>

#include "emulation/calibration/core_speed.hpp"
#include "emulation/flame/prepare.hpp"
#include "sim/commands/options.hpp"
#include "support/choice.hpp"
#include "support/files.hpp"
#include "support/temporary_directory.hpp"

namespace ballast {

namespace {

std::vector<Setting> parameters_from(const Arguments& arguments) {
  std::vector<Setting> settings;
  for (const std::string& assignment : arguments.list("set")) {
    const std::size_t sign = assignment.find('=');
    if (sign == std::string::npos)
      throw InputError({}, fmt::format("--set is {}", quote(assignment)),
                       "write it as NAME=VALUE, as in --set range=8");
    settings.push_back({canonical_name(assignment.substr(0, sign)), assignment.substr(sign + 1)});
  }
  for (const char* name : {"agents", "steps", "seed", "cell_size"}) {
    if (arguments.has(name)) settings.push_back({name, arguments.text(name)});
  }
  return settings;
}

ModelRequest built_in_request(const Arguments& arguments) {
  for (const char* name : {"position", "box", "periodic", "compiler_flags"}) {
    if (arguments.has(name))
      throw InputError({}, fmt::format("{} is for FLAME models", flag_of(name)), "leave it out");
  }
  ModelRequest request = request_model(arguments.text("model"));
  std::ranges::copy(parameters_from(arguments), std::back_inserter(request.settings));
  if (arguments.has("range")) request.settings.push_back({"range", arguments.text("range")});
  return request;
}

ModelRequest flame_request(const Arguments& arguments, CostKind costs) {
  flame::Options options{.model = arguments.text("model"),
                         .ranges = arguments.list("range"),
                         .counts_blocks = costs == CostKind::counted};
  if (arguments.has("initial")) options.initial = arguments.text("initial");
  options.position = position_from(arguments);
  options.box = box_from(arguments);
  options.compiler_flags = compiler_flags_from(arguments);
  ModelRequest request{.name = options.model};
  request.settings = parameters_from(arguments);
  request.scratch = std::make_shared<TemporaryDirectory>();
  request.flame_folder = request.scratch->path();
  request.notes = flame::prepare(options, request.settings, request.flame_folder);
  if (costs == CostKind::counted)
    request.notes.emplace_back(
        "The counted costs are the basic blocks of the model's own code; time in libraries is left out.");
  return request;
}

}  // namespace

std::vector<Option> space_options() {
  return grouped("The domain",
                 {{"position NAMES",
                   "The names of the coordinates, as in px,py, or of one vector (default: the usual ones)"},
                  {"box RANGES", "The domain, as in 0..100,0..50 (default: unbounded)"},
                  {"periodic", "The box wraps round", Option::Kind::flag}});
}

std::vector<std::string> position_from(const Arguments& arguments) {
  std::vector<std::string> names = arguments.words("position");
  if (names.size() > 3) throw InputError({}, "--position has more than three names", "give x,y or x,y,z");
  return names;
}

std::optional<Domain> box_from(const Arguments& arguments) {
  const std::vector<std::string> sides = arguments.words("box");
  if (sides.empty() && !arguments.has("periodic")) return std::nullopt;
  const auto refuse = [] {
    throw InputError({}, "the box needs LOW..HIGH for each of two or three axes",
                     "write it as in --box 0..100,0..50");
  };
  if (sides.size() < 2 || sides.size() > 3) refuse();
  Domain box{sides.size()};
  for (std::size_t axis = 0; axis < sides.size(); ++axis) {
    const std::size_t dots = sides[axis].find("..");
    if (dots == std::string::npos) refuse();
    box.axes[axis] = {arguments.has("periodic") ? Boundary::periodic : Boundary::bounded,
                      read_number("--box", sides[axis].substr(0, dots), {-1e30}),
                      read_number("--box", sides[axis].substr(dots + 2), {-1e30})};
    if (box.axes[axis].length() <= 0) refuse();
  }
  return box;
}

Option compiler_flags_option() {
  return {"compiler_flags FLAGS", "For a FLAME model's C files, as in --compiler-flags='-I include -l name'"};
}

std::vector<std::string> compiler_flags_from(const Arguments& arguments) {
  return arguments.words("compiler_flags", ' ');
}

std::optional<CostKind> costs_from(const Arguments& arguments) {
  if (!arguments.has("cost")) return std::nullopt;
  return choose(std::span(cost_kinds).first(2), "kind of cost", arguments.text("cost")).value;
}

double reference_speed_from(const Arguments& arguments) {
  const std::optional<double> speed = arguments.number("reference_speed", {1e6, 1e15});
  return speed ? *speed : measure_core_speed_flops_per_s(0.5);
}

std::vector<Option> model_options() {
  return grouped(
      "The model",
      joined(
          {{{"model",
             fmt::format("A built-in model ({}), a YAML file, or a FLAME model's XMML file",
                         join(model_names())),
             Option::Kind::positional},
            {"agents N", "Agents at the start"},
            {"steps N", "Steps to run"},
            {"cell_size LENGTH", "Side of the recorded cells; record fine, and replay at any multiple"},
            {"set NAME=VALUE", "Any other parameter or constant of the model, as NAME=VALUE",
             Option::Kind::repeated},
            {"cost KIND",
             "counted: operations x coefficients, which repeat exactly; measured: CPU time (default: counted "
             "for a built-in model, and measured for yours)"},
            {"reference_speed FLOP/S",
             "Flop/s of this machine's cores, for measured costs (default: timed now)"},
            {"initial FILE", "A FLAME model's first state, such as 0.xml"},
            {"range LENGTH", "How far messages are read: DISTANCE, MESSAGE=DISTANCE or MESSAGE=global",
             Option::Kind::repeated},
            compiler_flags_option()},
           space_options()}));
}

Job job_from(const Arguments& arguments, CostKind default_costs) {
  const bool is_flame = arguments.has("initial") ||
                        canonical_name(arguments.text("model")).ends_with("xml") ||
                        canonical_name(arguments.text("model")).ends_with(".xmml");
  Job job;
  job.policy = policy_settings_from(arguments);
  job.costs = costs_from(arguments).value_or(is_flame ? CostKind::measured : default_costs);
  job.model = is_flame ? flame_request(arguments, job.costs) : built_in_request(arguments);
  if (job.costs == CostKind::measured) {
    job.reference_speed_flops_per_s = reference_speed_from(arguments);
  } else if (arguments.has("reference_speed")) {
    throw InputError({}, "--reference-speed turns measured seconds into flops, but the costs are counted",
                     "add --cost measured");
  }
  return job;
}

}  // namespace ballast
