#include "emulation/model/parameters.hpp"
#include "sim/commands/command.hpp"
#include "sim/output/trace_output.hpp"
#include "support/files.hpp"
#include "traces/rescale/rescale.hpp"

namespace ballast {
namespace {

Answer run_rescale(const Arguments& arguments) {
  RescaleOptions options{.small = arguments.text("trace"), .output = arguments.text("output")};
  if (arguments.has("first_steps")) options.first_steps = arguments.text("first_steps");
  options.steps = arguments.count("steps", 1, static_cast<std::size_t>(most_steps));
  if (options.first_steps.empty() && !options.steps) {
    throw InputError({}, "nothing says what the large run is like",
                     "record a few steps of it, and give them with --first-steps; or give --steps");
  }
  for (const std::filesystem::path& input : {options.small, options.first_steps})
    refuse_to_overwrite(input, options.output);
  rescale(options);
  return describe_trace(options.output);
}

}  // namespace

CommandSpec rescale_command() {
  return {"rescale",
          "Extrapolate the trace of a large run from a small one",
          "ballast rescale small.trace --first-steps start.trace -o large.trace",
          {{"trace", "A whole recording of the small run", Option::Kind::positional},
           {"first_steps TRACE", "A recording of the large run's first steps"},
           {"steps N", "Steps that the large run takes for what the small one does (default: as many)"},
           {"output TRACE", "The trace to write", Option::Kind::required}},
          run_rescale};
}

}  // namespace ballast
