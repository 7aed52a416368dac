#include <fmt/core.h>
#include <malloc.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdio>

#include "sim/commands/help.hpp"
#include "sim/output/versions.hpp"
#include "support/choice.hpp"
#include "support/interrupt.hpp"
#include "support/temporary_directory.hpp"

namespace ballast {
namespace {

constexpr int input_fault_status = 2;

std::string cli_name(const Option& option) {
  return option.is_positional() ? option.name : flag_of(option.name);
}

void declare(CLI::App& app, const Option& option) {
  if (option.kind == Option::Kind::after_dashes) return;
  const std::string name = option.typed_names();
  if (option.kind == Option::Kind::flag) {
    app.add_flag(name);
    return;
  }
  CLI::Option* declared = app.add_option(name);
  declared->required((option.is_positional() && option.kind != Option::Kind::optional_positional) ||
                     option.kind == Option::Kind::required);
  if (!option.is_positional()) declared->type_name(option.value_name)->take_last();
  if (option.kind == Option::Kind::repeated || option.kind == Option::Kind::list) declared->take_all();
  if (option.kind == Option::Kind::positionals || option.kind == Option::Kind::list)
    declared->expected(1, -1)->allow_extra_args();
}

Arguments arguments_of(const CLI::App& app, const CommandSpec& command) {
  Arguments arguments;
  std::vector<std::string> flags;
  for (const Option& option : command.options) {
    if (option.kind == Option::Kind::after_dashes) continue;
    const CLI::Option* given = app.get_option(cli_name(option));
    if (given->count() > 0) arguments.set(option.name, given->results());
    if (!option.is_positional()) flags.push_back(cli_name(option));
  }
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    throw InputError({}, fmt::format("{} does not take {}", command.name, quote(extra)),
                     suggest(extra.substr(0, extra.find('=')), flags));
  }
  return arguments;
}

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot print the result");
}

int run(int argc, char** argv) {
  const std::vector<CommandSpec> commands = all_commands();
  CLI::App app;
  std::vector<std::string> version_lines;
  for (const auto& [name, version] : versions()) version_lines.push_back(fmt::format("{} {}", name, version));
  app.set_version_flag("--version", join(version_lines, "\n"));
  app.require_subcommand(1);
  bool json = false;
  app.add_flag("--json", json);
  for (const CommandSpec& command : commands) {
    CLI::App* declared = app.add_subcommand(command.name);
    for (const Option& option : command.options) declare(*declared, option);
    declared->add_flag("--json", json);
    declared->allow_extras();
  }

  const int first_index = argc > 1 && argv[1] == std::string_view("--json") ? 2 : 1;
  const std::string first = argc > first_index ? argv[first_index] : "";
  const bool names_command = !first.empty() && !first.starts_with('-');
  const std::vector<Option> options =
      names_command ? choose(commands, "command", first).options : std::vector<Option>{};
  const auto passed_on = std::ranges::find(options, Option::Kind::after_dashes, &Option::kind);
  char** const dashes =
      passed_on == options.end() ? argv + argc : std::find(argv, argv + argc, std::string_view("--"));
  try {
    app.parse(static_cast<int>(dashes - argv), argv);
  } catch (const CLI::CallForHelp&) {
    print(names_command ? help_text(choose(commands, "command", first)) : help_text(commands));
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw InputError({}, error.what(),
                     fmt::format("see 'ballast {}--help'", names_command ? first + " " : ""));
  }

  const CLI::App& chosen = *app.get_subcommands().front();
  const CommandSpec& command = choose(commands, "command", chosen.get_name());
  note_command_line({argv + 1, argv + argc});
  Arguments arguments = arguments_of(chosen, command);
  if (dashes + 1 < argv + argc) arguments.set(passed_on->name, {dashes + 1, argv + argc});
  remove_abandoned_directories();
  const Answer answer = command.run(arguments);
  print(json ? json_text(answer.json, 2) + "\n" : answer.text);
  if (answer.stopping_signal != 0) throw Interrupted(answer.stopping_signal);
  return 0;
}

int complain(const char* message, int status) {
  std::fprintf(stderr, "ballast: %s\n", message);
  return status;
}

}  // namespace
}  // namespace ballast

int main(int argc, char** argv) {
  using namespace ballast;
  // Each step frees what the next one needs. Giving it back to the system in between costs more than the
  // work.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  defer_interrupts();
  std::signal(SIGCHLD, SIG_DFL);  // If a caller left it ignored, no child's exit status could be read.
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit then fails a write, as a full disk does.
  try {
    return run(argc, argv);
  } catch (const Interrupted& interrupt) {
    restore_interrupts();
    return std::raise(interrupt.signal_number);
  } catch (const InputError& error) {
    return complain(error.what(), input_fault_status);
  } catch (const std::bad_alloc&) {
    return complain("out of memory; use fewer ranks or cores, or a larger grid size", 1);
  } catch (const std::exception& error) {
    return complain(error.what(), 1);
  }
}
