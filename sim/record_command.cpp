#include "emulation/launcher.hpp"
#include "sim/engine_runs.hpp"
#include "sim/info_command.hpp"
#include "sim/options.hpp"
#include "support/files.hpp"

namespace ballast {
namespace {

Answer record(const Arguments& arguments) {
  const Job job = job_from(arguments);
  const std::size_t ranks = arguments.count("ranks", 1, most_engine_ranks).value_or(default_recording_ranks);
  refuse_to_overwrite(job.model.source.file, arguments.text("output"));
  const std::string checksum =
      checksum_text(record_trace(job, ranks, arguments.has("native"), arguments.text("output")));

  Answer answer = describe_trace(arguments.text("output"));
  answer.json["ranks"] = ranks;
  answer.json["state_checksum"] = checksum;
  answer.text += fmt::format("  checksum  {} of the final state\n", checksum);
  return answer;
}

}  // namespace

CommandSpec record_command() {
  return {"record", "Run a model under SMPI and write its trace",
          "ballast record sir --steps 50 -o sir.trace",
          joined({model_options(),
                  {{"output", "The trace to write", Option::Kind::required},
                   {"seed", "Seed of the model (default 1)"},
                   {"ranks", "Ranks to record on (default 4); the trace serves any number"},
                   {"messages", "How the engine delivers them: filtered (default) or broadcast"},
                   {"native", "Run under the real mpirun", Option::Kind::flag}}}),
          record};
}

}  // namespace ballast
