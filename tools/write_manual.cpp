// Writes the manual page and the bash completion from the commands' own descriptions. The build runs it.

#include <fmt/format.h>

#include "balance/balancer.hpp"
#include "replay/platform/platform_file.hpp"
#include "sim/commands/help.hpp"
#include "sim/output/versions.hpp"
#include "support/choice.hpp"
#include "support/files.hpp"

namespace ballast {
namespace {

std::string as_roff(std::string_view text) {
  std::string roff = "\\&";
  for (const char letter : text) {
    if (letter == '-' || letter == '\\') roff += '\\';
    roff += letter == '\'' ? std::string("\\(aq") : std::string(1, letter);
    if (letter == '\n') roff += "\\&";
  }
  return roff;
}

std::string section_on(const CommandSpec& command) {
  std::string text = fmt::format(".SS {}\n{}.\n", command.name, as_roff(command.summary));
  for (const HelpSection& section : help_sections(command)) {
    text += fmt::format(".PP\n{}:\n", as_roff(section.heading));
    for (const HelpEntry& entry : section.entries)
      text += fmt::format(".TP\n.B {}\n{}\n", as_roff(entry.usage), as_roff(entry.text));
  }
  text += ".PP\nExample:\n";
  for (const std::string_view line : split(command.example, '\n'))
    text += ".IP\n" + as_roff(trim(line)) + "\n";
  return text;
}

std::string manual_page() {
  std::string page = fmt::format(R"(.TH BALLAST 1 "" "Ballast {}"
.nh
.ad l
.SH NAME
ballast \- predict what dynamic load balancing will buy an agent-based simulation
.SH SYNOPSIS
.B ballast
.I COMMAND
[\fIARGUMENTS\fR] [\fB\-\-json\fR]
.SH DESCRIPTION
Record or import a run once. Then replay its trace on any platform, under any balancer.
With \fB\-\-json\fR a command prints one JSON object in place of text.
.SH COMMANDS
)",
                                 versions()[0].second);
  for (const CommandSpec& command : all_commands()) page += section_on(command);
  return page + R"(.SH EXIT STATUS
0 when done, 2 if the input is at fault, and 1 otherwise.
.SH SEE ALSO
The full manual is in share/doc/ballast of the installation, and examples are in share/ballast/examples.
)";
}

std::string bash_completion() {
  std::string flags_by_command;
  for (const CommandSpec& command : all_commands()) {
    std::vector<std::string> flags{"--help", "--json"};
    for (const Option& option : command.options) {
      if (!option.is_positional() && option.kind != Option::Kind::after_dashes)
        flags.push_back(flag_of(option.name));
    }
    flags_by_command += fmt::format("    {}:*:-*) words='{}' ;;\n", command.name, join(flags, " "));
  }
  return fmt::format(R"sh(_ballast() {{
  local words=''
  case "${{COMP_WORDS[1]}}:$3:$2" in
    *:"$1":*) words='{} --help --version' ;;
    *:--balancer:*) words='{}' ;;
    *:--platform:*) words='{}' ;;
{}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _ballast ballast
)sh",
                     join(names_in(all_commands()), " "), join(names_in(balancer_kinds()), " "),
                     join(ready_platform_names(), " "), flags_by_command);
}

}  // namespace
}  // namespace ballast

// NOLINTNEXTLINE(bugprone-exception-escape): a failure should stop the build.
int main(int argc, char** argv) {
  if (argc != 3) return 2;
  ballast::write_file(argv[1], ballast::manual_page());
  ballast::write_file(argv[2], ballast::bash_completion());
}
