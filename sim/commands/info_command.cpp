#include "sim/commands/command.hpp"
#include "sim/output/trace_output.hpp"

namespace ballast {

CommandSpec info_command() {
  return {"info",
          "Check a trace and print its totals",
          "ballast info sir.trace",
          {{"trace", "A trace", Option::Kind::positional}},
          [](const Arguments& arguments) { return describe_trace(arguments.text("trace")); }};
}

}  // namespace ballast
