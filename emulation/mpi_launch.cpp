#include "emulation/mpi_launch.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <set>

#include "support/input_error.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"

namespace ballast {
namespace {

using Family = MpiLibrary::Family;

std::string output_of(const std::vector<std::string>& arguments) {
  ChildProcess child([&]() -> std::string { execute({.arguments = arguments}); });
  child.wait();
  return child.output();
}

bool mentions(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words,
                             [&](std::string_view word) { return text.find(word) != std::string::npos; });
}

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool any_above_one(std::initializer_list<const char*> names) {
  return std::ranges::any_of(names,
                             [](const char* name) { return parse_number(variable(name)).value_or(0) > 1; });
}

Family family_of_launcher(const std::filesystem::path& launcher) {
  const std::string version = output_of({launcher, "--version"});
  if (mentions(version, {"Open MPI", "OpenRTE"})) return Family::open_mpi;
  return mentions(version, {"HYDRA", "Intel"}) ? Family::mpich : Family::unknown;
}

/// The one installed with the library comes first, since another of its family may be of another version.
std::pair<std::filesystem::path, Family> launcher_for(const MpiLibrary& library) {
  std::vector<std::filesystem::path> folders;
  if (!library.file.empty()) folders.push_back(library.file.parent_path().parent_path() / "bin");
  for (const std::string_view folder : split(variable("PATH"), ':')) folders.emplace_back(folder);
  for (const std::filesystem::path& folder : folders) {
    for (const char* name : {"mpirun", "mpiexec", "mpirun.openmpi", "mpirun.mpich"}) {
      if (access((folder / name).c_str(), X_OK) != 0) continue;
      const Family family = family_of_launcher(folder / name);
      if (library.family == Family::unknown || family == library.family)
        return {std::filesystem::absolute(folder / name), family};
    }
  }
  const char* whose = library.family == Family::mpich ? " of MPICH's" : " of Open MPI's";
  throw InputError({},
                   fmt::format("the program needs an mpirun{}, but none is on the PATH",
                               library.family == Family::unknown ? "" : whose),
                   "install it or load its module; 'record --exec' also takes --launcher");
}

/// A launcher that sees none of these takes this machine for the only one.
void hide_allocation(Command& command) {
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name = split(*entry, '=')[0];
    for (const char* prefix :
         {"SLURM_", "PBS_", "LSB_", "LOADL_", "COBALT_", "FLUX_", "SGE_", "PE_HOSTFILE"}) {
      if (name.starts_with(prefix)) command.environment.emplace_back(name);
    }
  }
}

Command command_of_user(const LaunchRequest& request) {
  std::vector<std::string_view> words;
  split_at_blanks(request.launcher, words);
  if (words.empty() || !find_program(std::string(words[0])))
    throw InputError({}, fmt::format("there is no launcher named {}", quote(words.empty() ? "" : words[0])),
                     "give --launcher a command such as mpirun.mpich or 'srun --mpi=pmix'");
  Command command{.arguments = {words.begin(), words.end()}};
  if (request.ranks > 0)
    command.arguments.insert(command.arguments.end(), {"-n", std::to_string(request.ranks)});
  command.environment = {"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                         "OMPI_MCA_rmaps_base_oversubscribe=1",
                         "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe"};
  return command;
}

}  // namespace

std::optional<std::filesystem::path> find_program(const std::string& name) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(name, ignored)) return name;
  for (const std::string_view folder :
       split(name.find('/') == std::string::npos ? variable("PATH") : "", ':')) {
    const std::filesystem::path path = std::filesystem::path(folder) / name;
    if (std::filesystem::is_regular_file(path, ignored)) return path;
  }
  return std::nullopt;
}

MpiLibrary mpi_of(const std::filesystem::path& program) {
  MpiLibrary found{Family::unknown};
  const std::string listing = output_of({"ldd", program});
  std::vector<std::string_view> words;
  for (const std::string_view line : split(listing, '\n')) {
    split_at_blanks(line, words);
    if (words.size() < 3) continue;
    if (words[0].starts_with("libsimgrid.so")) return {Family::smpi};
    if (words[0].starts_with("libmpich") || words[0] == "libmpi.so.12") {
      found = {Family::mpich, words[2]};
    } else if (words[0].starts_with("libmpi.so")) {
      found = {Family::open_mpi, words[2]};
    }
  }
  return found;
}

std::filesystem::path plain_host_file(const std::filesystem::path& file,
                                      const std::filesystem::path& folder) {
  constexpr std::size_t largest_bytes = 16 << 20;
  if (file.empty()) return {};
  write_file(folder / "hosts", with_plain_spaces(read_text(file, largest_bytes)) + "\n");
  return folder / "hosts";
}

Command launch_command(const LaunchRequest& request) {
  const bool is_local = request.host_file.empty() && !(request.may_spread && has_several_nodes());
  Command command;
  if (!request.launcher.empty()) {
    command = command_of_user(request);
  } else {
    const auto [launcher, family] = launcher_for(request.library);
    command.arguments = {launcher};
    const auto add = [&](std::initializer_list<std::string> flags) {
      command.arguments.insert(command.arguments.end(), flags);
    };
    if (request.ranks > 0) add({"-n", std::to_string(request.ranks)});
    if (!request.host_file.empty()) add({"--hostfile", std::filesystem::absolute(request.host_file)});
    if (family == Family::open_mpi && request.host_file.empty()) add({"--oversubscribe"});
    if (family == Family::open_mpi && is_local) {
      add({"--mca", "btl", "self,vader", "--mca", "pml", "ob1"});
      // As a flag, Open MPI 5 would refuse this.
      command.environment.emplace_back("OMPI_MCA_oob_tcp_if_include=lo");
    }
    if (family == Family::open_mpi && geteuid() == 0) add({"--allow-run-as-root"});
    if (is_local) hide_allocation(command);
  }
  // Waiting ranks must then give way. Each MPI has its own switch, and the first is our recorder's.
  if (is_local && request.ranks > usable_cores())
    command.environment.insert(command.environment.end(),
                               {"BALLAST_SHARED_CORES=1", "OMPI_MCA_mpi_yield_when_idle=1",
                                "MPIR_CVAR_CH4_PROGRESS_THROTTLE=1", "I_MPI_WAIT_MODE=1"});
  return command;
}

bool has_several_nodes() {
  std::ifstream node_file{std::string(variable("PBS_NODEFILE"))};
  const std::set<std::string> nodes(std::istream_iterator<std::string>(node_file), {});
  std::vector<std::string_view> hosts_and_cores;
  split_at_blanks(variable("LSB_MCPU_HOSTS"), hosts_and_cores);
  return any_above_one({"SLURM_JOB_NUM_NODES", "SLURM_NNODES", "NHOSTS"}) || nodes.size() > 1 ||
         hosts_and_cores.size() > 2;
}

bool is_one_of_many_ranks() { return any_above_one({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}); }

}  // namespace ballast
