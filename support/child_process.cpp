#include "support/child_process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <system_error>

#include "support/input_error.hpp"
#include "support/interrupt.hpp"

namespace ballast {
namespace {

// The first byte of a child's answer says what the rest is.
constexpr char returned = 'R';
constexpr char input_fault = 'I';
constexpr char memory_fault = 'M';
constexpr char other_fault = 'F';

std::string answer_of(const std::function<std::string()>& work) {
  try {
    return returned + work();
  } catch (const InputError& error) {
    return input_fault + std::string(error.what());
  } catch (const std::bad_alloc&) {
    return {memory_fault};
  } catch (const std::exception& error) {
    return other_fault + std::string(error.what());
  }
}

}  // namespace

ChildProcess::ChildProcess(const std::function<std::string()>& work) {
  std::fflush(nullptr);
  pid_ = fork();
  if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
  if (pid_ == 0) run(work);
  setpgid(pid_, pid_);  // The child does so too; whichever runs first, the group exists for the destructor.
}

void ChildProcess::run(const std::function<std::string()>& work) {
  setpgid(0, 0);
  restore_interrupts();
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  const rlimit no_core_file{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_file);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(fileno(output_.get()), STDOUT_FILENO);
  dup2(fileno(output_.get()), STDERR_FILENO);

  const std::string answer = answer_of(work);
  const bool sent = std::fwrite(answer.data(), 1, answer.size(), answer_.get()) == answer.size() &&
                    std::fflush(answer_.get()) == 0;
  _exit(sent ? 0 : 1);  // The parent's destructors are not the child's to run.
}

ChildProcess::~ChildProcess() {
  if (status_) return;
  kill(-pid_, SIGTERM);  // mpirun needs a moment to end its ranks.
  if (ended_within(3000)) return;
  kill(-pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

bool ChildProcess::has_ended() {
  int status = 0;
  if (!status_ && waitpid(pid_, &status, WNOHANG) != 0) status_ = status;
  return status_.has_value();
}

bool ChildProcess::ended_within(int milliseconds) {
  for (int waited = 0; waited < milliseconds && !has_ended(); ++waited) usleep(1000);
  return has_ended();
}

bool ChildProcess::wait(const std::function<void()>& while_waiting) {
  while (!ended_within(50)) {
    stop_if_interrupted();
    if (while_waiting) while_waiting();
  }
  stop_if_interrupted();
  return status_ == 0;
}

std::optional<std::string> ChildProcess::result() const {
  const std::string answer = read_from_start(answer_.get());
  if (status_ != 0 || answer.empty()) return std::nullopt;
  if (answer[0] == input_fault) throw InputError(answer.substr(1));
  if (answer[0] == memory_fault) throw std::bad_alloc();
  if (answer[0] == other_fault) throw std::runtime_error(answer.substr(1));
  return answer.substr(1);
}

std::string ChildProcess::output() const { return read_from_start(output_.get()); }

int ChildProcess::ending_signal() const {
  const int status = status_.value_or(0);
  return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

int ChildProcess::exit_status() const {
  const int status = status_.value_or(0);
  return WEXITSTATUS(status);
}

std::string result_or_same_end(const ChildProcess& child) {
  if (std::optional<std::string> answer = child.result()) return *answer;
  std::fputs(child.output().c_str(), stderr);
  if (child.ending_signal() != 0) std::raise(child.ending_signal());
  _exit(1);
}

std::size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

void execute(Command command) {
  if (!command.folder.empty()) std::filesystem::current_path(command.folder);
  for (std::string& variable : command.environment) putenv(variable.data());
  std::vector<char*> arguments;
  arguments.reserve(command.arguments.size() + 1);
  for (std::string& argument : command.arguments) arguments.push_back(argument.data());
  arguments.push_back(nullptr);
  execvp(arguments[0], arguments.data());
  throw std::system_error(errno, std::generic_category(), fmt::format("cannot run {}", command.arguments[0]));
}

}  // namespace ballast
