#include "emulation/program.hpp"

#include <unistd.h>

#include "emulation/launcher.hpp"
#include "support/text.hpp"

namespace ballast {

namespace fs = std::filesystem;

Program::Program(const std::string& name, std::vector<std::string> its_arguments)
    : path(name), arguments(std::move(its_arguments)) {
  std::error_code ignored;
  const char* search_path = name.find('/') == std::string::npos ? std::getenv("PATH") : nullptr;
  for (const std::string_view folder : split(search_path != nullptr ? search_path : "", ':')) {
    if (!fs::exists(path, ignored) && fs::exists(fs::path(folder) / name, ignored))
      path = fs::path(folder) / name;
  }
  // The names of the libraries that a program needs stand near its start.
  std::string start(4 << 20, '\0');
  start.resize(std::fread(start.data(), 1, start.size(), open_for_reading(path).get()));
  is_for_smpi = start.starts_with("\177ELF") && start.find("libsimgrid.so") != std::string::npos;
  if (!is_for_smpi && access(path.c_str(), X_OK) != 0)
    throw InputError({path}, "this is no program", "build it with smpicc or mpicc, and name the result");
  path = fs::absolute(path);
}

std::optional<std::string> Program::run(std::size_t ranks, const fs::path& folder) const {
  Command command = mpirun_command(ranks);
  if (is_for_smpi) {
    // smpirun splits a program's arguments at spaces, so a wrapper adds them.
    std::string wrapper = R"(exec "$@")";
    for (const std::string& argument : arguments) wrapper += " " + shell_word(argument);
    write_file(folder / "wrapper", wrapper);
    const SmpiPlatform platform = recording_platform(ranks);
    write_file(folder / "platform.xml", platform.xml);
    write_file(folder / "hosts", "recorder\n");
    fs::create_symlink(path, folder / "program");
    command.arguments = {"smpirun",
                         "-np",
                         std::to_string(ranks),
                         "-platform",
                         folder / "platform.xml",
                         "-hostfile",
                         folder / "hosts",
                         "-wrapper",
                         "sh " + (folder / "wrapper").string(),
                         "--cfg=smpi/simulate-computation:no",
                         "--cfg=smpi/tmpdir:" + folder.string(),
                         "--log=root.thres:warning",
                         "--log=no_loc",
                         folder / "program"};
  } else {
    command.arguments.push_back(path);
    command.arguments.insert(command.arguments.end(), arguments.begin(), arguments.end());
  }
  command.environment = {"BALLAST_RECORDING=" + folder.string(), "TMPDIR=" + folder.string()};
  ChildProcess child([&]() -> std::string { execute(command); });
  const bool succeeded = child.wait();
  static_cast<void>(child.result());  // Throws if the launcher is not installed.
  const std::string output = child.output();
  if (succeeded && !(is_for_smpi && output.find("Deadlock detected") != std::string::npos))
    return std::nullopt;
  return output;
}

}  // namespace ballast
