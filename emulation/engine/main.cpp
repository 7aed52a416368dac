// The engine's entry point under mpirun and smpirun. The launcher has put a job into a folder.

#include <unistd.h>

#include <fstream>

#include "emulation/engine/crash_report.hpp"
#include "emulation/engine/engine.hpp"

namespace {

/// The other ranks may be waiting for this one, so there is no orderly way out. Both launchers end the
/// rest when a rank exits.
[[noreturn]] void give_up(const std::filesystem::path& file, const std::exception& error) {
  const std::string draft = fmt::format("{}.{}", file.string(), getpid());
  std::ofstream(draft) << error.what();
  std::rename(draft.c_str(), file.c_str());
  _exit(1);
}

}  // namespace

int main(int argc, char** argv) {
  using namespace ballast;
  MPI_Init(&argc, &argv);
  try {
    const Job job = decode_job(read_from_start(open_for_reading(in_job_folder(job_file)).get()));
    if (const char* folder = std::getenv(user_folder_variable)) {
      std::filesystem::current_path(folder);
      report_crashes(in_job_folder(input_error_file));
    }
    const Outcome outcome = Engine(job).run();
    if (World().rank == 0) write_file(in_job_folder(outcome_file), encode(outcome));
  } catch (const InputError& error) {
    give_up(in_job_folder(input_error_file), error);
  } catch (const std::exception& error) {
    give_up(in_job_folder(engine_error_file), error);
  }
  MPI_Finalize();
  return 0;
}
