#include <fmt/format.h>

#include "emulation/launcher.hpp"
#include "emulation/program.hpp"
#include "sim/commands/options.hpp"
#include "sim/output/trace_output.hpp"
#include "sim/recording/engine_runs.hpp"
#include "sim/recording/growing_trace.hpp"
#include "support/interrupt.hpp"
#include "support/output_folder.hpp"
#include "support/temporary_directory.hpp"
#include "traces/import/importers.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {

namespace {

Notes join_parts(const std::filesystem::path& folder, const ImportOptions& general,
                 std::optional<CostKind> costs) {
  ImportOptions options = general;
  options.files = files_named({folder}, {".part", ".calls"});
  return import_recording(options, costs);
}

Notes run_and_join(const Program& program, std::size_t ranks, const ImportOptions& options,
                   std::optional<CostKind> costs) {
  // Beside the trace there is room, and on a cluster all nodes can write there.
  const TemporaryDirectory folder(options.output.parent_path());
  try {
    program.run(ranks, folder.path());
  } catch (const std::exception&) {
    forget_interrupt();
    try {
      program.check_ranks(ranks, folder.path());
      join_parts(folder.path(), options, costs);
    } catch (const InputError&) {  // It finished no step, and its own fault says more.
    }
    throw;
  }
  Notes notes = join_parts(folder.path(), options, costs);
  // MPICH's launcher does not always notice that a rank was killed.
  if (std::filesystem::exists(folder.path() / "rank-0.calls") &&
      TraceReader(options.output).header().cut_short)
    throw InputError({program.path.filename()}, "the program failed: a rank ended before MPI_Finalize",
                     "run it by itself to see why");
  return notes;
}

Answer record_program(const Arguments& arguments) {
  const std::size_t ranks = arguments.count("ranks", 1, most_engine_ranks).value_or(default_recording_ranks);
  for (const char* name : {"model", "agents", "steps", "seed", "cell_size", "set", "initial", "range",
                           "position", "box", "periodic", "compiler_flags", "messages", "snapshots"}) {
    if (arguments.has(name))
      throw InputError(
          {},
          fmt::format("--exec does not go with {}", name == std::string("model") ? "a model" : flag_of(name)),
          "put the program's own arguments after --");
  }
  if (is_one_of_many_ranks())
    throw InputError({}, "record --exec starts the ranks itself, but it is run as one of them",
                     "within your own mpirun line, use: ballast-record FOLDER PROGRAM");
  Program program(arguments.text("exec"), arguments.list("arguments"));
  if (arguments.has("launcher")) program.launcher = arguments.text("launcher");
  if (program.is_for_smpi() && (arguments.has("native") || arguments.has("launcher")))
    throw InputError({program.path}, "it was built for SMPI, so mpirun cannot run it",
                     "build it with mpicc, or leave out --native and --launcher");
  const std::string& output = arguments.text("output");
  refuse_to_overwrite(program.path, output);
  ImportOptions options{.state_bytes = arguments.number("state_bytes", {0, 1e15, true}),
                        .step_call = step_call_from(arguments)};
  options.program = program.path.filename();
  const std::optional<CostKind> costs = costs_from(arguments);
  if (costs != CostKind::counted) options.reference_speed_flops_per_s = reference_speed_from(arguments);
  program.speed_flops_per_s = options.reference_speed_flops_per_s;

  Notes notes;
  grow_trace(output, [&](const std::filesystem::path& trace) {
    options.output = trace;
    notes = run_and_join(program, ranks, options, costs);
  });

  Answer answer = describe_trace(output, notes);
  answer.json["ranks"] = ranks;
  return answer;
}

Answer record_model(const Arguments& arguments) {
  if (!arguments.has("model") || arguments.has("arguments"))
    throw InputError({}, "record needs a model, or else a program",
                     "name one, or give --exec PROGRAM -- ARGUMENTS");
  for (const char* name : {"launcher", "step_call", "state_bytes"}) {
    if (arguments.has(name))
      throw InputError({}, flag_of(name) + " is for a program, not for a model",
                       "leave it out, or give --exec PROGRAM");
  }
  const std::string& output = arguments.text("output");
  for (const char* input : {"model", "initial"}) {
    if (arguments.has(input)) refuse_to_overwrite(arguments.text(input), output);
  }
  Job job = job_from(arguments);
  const std::size_t ranks =
      arguments.count("ranks", 1, most_engine_ranks).value_or(recording_ranks(job, arguments.has("native")));
  std::optional<OutputFolder> snapshots;
  if (arguments.has("snapshots")) {
    if (!job.model.is_flame())
      throw InputError({}, "only a FLAME model has snapshots", "leave out --snapshots");
    job.snapshots = std::filesystem::absolute(snapshots.emplace(arguments.text("snapshots")).path());
    job.snapshot_period = arguments.count("snapshot_period", 1, 1'000'000'000).value_or(1);
  }
  Outcome outcome;
  grow_trace(output, [&](const std::filesystem::path& trace) {
    outcome = record_trace(job, ranks, arguments.has("native"), trace);
  });
  Answer answer = describe_trace(output, notes_on(job, outcome));
  answer.json["ranks"] = ranks;
  answer.json["state_checksum"] = checksum_text(outcome.state_checksum);
  answer.text += fmt::format("Checksum {} of the final state\n", checksum_text(outcome.state_checksum));
  return answer;
}

Answer record(const Arguments& arguments) {
  return arguments.has("exec") ? record_program(arguments) : record_model(arguments);
}

}  // namespace

CommandSpec record_command() {
  std::vector<Option> model = model_options();
  model[0].kind = Option::Kind::optional_positional;
  return {
      "record",
      "Run a model or an MPI program, and write its trace",
      "ballast record sir --steps 50 -o sir.trace\n  ballast record model.xml --initial 0.xml --steps 50 "
      "-o model.trace\n"
      "  ballast record --exec ./simulation --ranks 64 -o run.trace -- input.txt",
      joined(
          {model,
           {{"output TRACE", "The trace to write", Option::Kind::required},
            {"seed N", "Seed of the model (default 1)"},
            {"ranks N",
             "Ranks to record on (default: 1 for a built-in model's counted costs under SMPI, and "
             "else 4); the trace serves any number"},
            {"messages MODE", "How the engine delivers them: filtered (default) or broadcast"},
            {"native", "Run under the real mpirun", Option::Kind::flag},
            {"snapshots FOLDER", "A folder for a FLAME model's states, as 1.xml, 2.xml, ..."},
            {"snapshot_period STEPS", "Steps between them (default 1)"}},
           grouped(
               "An MPI program",
               {{"exec PROGRAM",
                 "In place of a model, an MPI program, unchanged or with the recorder's calls; its arguments "
                 "follow --"},
                {"launcher COMMAND",
                 "What starts it, as in 'srun --mpi=pmix' (default: the mpirun of its own MPI)"},
                step_call_option(),
                {"state_bytes BYTES", "Size of each of its ranks' tasks (default: the rank's memory)"},
                {"arguments", "", Option::Kind::after_dashes}})}),
      record,
      {"output", "steps", "initial", "exec", "ranks"}};
}

}  // namespace ballast
