#include "sim/commands/help.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "support/text.hpp"

namespace ballast {
namespace {

constexpr std::size_t page_columns = 100;
constexpr std::size_t most_usage_columns = 26;

std::string usage_of(const Option& option) {
  std::string usage = option.typed_names();
  if (option.is_positional()) {
    std::ranges::transform(usage, usage.begin(), [](unsigned char letter) { return std::toupper(letter); });
  } else if (!option.value_name.empty()) {
    usage += ' ' + option.value_name;
  }
  return option.kind == Option::Kind::positionals || option.kind == Option::Kind::list ? usage + "..."
                                                                                       : usage;
}

std::string synopsis_of(const CommandSpec& command) {
  std::string synopsis = "ballast " + command.name;
  std::string passed_on;
  for (const Option& option : command.options) {
    const std::string usage = usage_of(option);
    if (option.kind == Option::Kind::optional_positional) {
      synopsis += " [" + usage + "]";
    } else if (option.is_positional() || option.kind == Option::Kind::required) {
      synopsis += ' ' + usage.substr(usage.find(',') + 1);
    }
    if (option.kind == Option::Kind::after_dashes) passed_on = " [-- ARGUMENTS]";
  }
  return synopsis + " [OPTIONS]" + passed_on;
}

/// A line that starts with a blank is an item of a list, and hangs under itself.
std::string wrapped(std::string_view text, std::size_t margin) {
  std::vector<std::string> lines;
  std::vector<std::string_view> words;
  for (const std::string_view paragraph : split(text, '\n')) {
    const std::size_t indent = paragraph.starts_with(' ') ? 2 : 0;
    lines.emplace_back(indent, ' ');
    split_at_blanks(paragraph, words);
    for (const std::string_view& word : words) {
      if (&word != words.data())
        margin + lines.back().size() + word.size() < page_columns ? lines.back() += ' '
                                                                  : lines.emplace_back(2 * indent, ' ');
      lines.back() += word;
    }
  }
  return join(lines, '\n' + std::string(margin, ' '));
}

std::string text_of(const std::vector<HelpSection>& sections) {
  std::size_t columns = 0;
  for (const HelpSection& section : sections) {
    for (const HelpEntry& entry : section.entries)
      columns = std::max(columns, std::min(entry.usage.size(), most_usage_columns));
  }
  std::string text;
  for (const HelpSection& section : sections) {
    text += fmt::format("\n{}:\n", section.heading);
    for (const HelpEntry& entry : section.entries)
      text += fmt::format("  {:<{}}  {}\n", entry.usage, columns, wrapped(entry.text, columns + 4));
  }
  return text;
}

}  // namespace

std::vector<HelpSection> help_sections(const CommandSpec& command) {
  const bool is_short = command.main_options.empty();
  std::vector<HelpSection> sections{{"Arguments"}, {is_short ? "Options" : "Main options"}};
  std::vector<HelpEntry> others;
  for (const std::string& name : command.main_options) {
    const Option& option =
        command.options.at(std::ranges::find(command.options, name, &Option::name) - command.options.begin());
    sections[1].entries.push_back({usage_of(option), option.help});
  }
  for (const Option& option : command.options) {
    if (option.kind == Option::Kind::after_dashes ||
        std::ranges::count(command.main_options, option.name) > 0)
      continue;
    const std::string heading = option.is_positional() ? sections[0].heading : option.group;
    auto section = std::ranges::find(sections, heading, &HelpSection::heading);
    if (section == sections.end() && !heading.empty()) section = sections.insert(section, {heading});
    (heading.empty() ? others : section->entries).push_back({usage_of(option), option.help});
  }
  others.push_back({"--json", "Print one JSON object in place of text"});
  (is_short ? sections[1] : sections.emplace_back(HelpSection{"Other options"})).entries = std::move(others);
  std::erase_if(sections, [](const HelpSection& section) { return section.entries.empty(); });
  return sections;
}

std::string help_text(const CommandSpec& command) {
  return fmt::format("{}.\n\nUsage:\n  {}\n\nExample:\n  {}\n{}", command.summary, synopsis_of(command),
                     command.example, text_of(help_sections(command)));
}

std::string help_text(const std::vector<CommandSpec>& commands) {
  HelpSection listed{"Commands"};
  for (const CommandSpec& command : commands) listed.entries.push_back({command.name, command.summary});
  return fmt::format(
      "Ballast predicts what dynamic load balancing will buy an agent-based simulation.\n"
      "Start with import or record, which make a trace of your run. Then predict, and report.\n\n"
      "Usage:\n  ballast COMMAND [ARGUMENTS] [OPTIONS]\n{}",
      text_of({listed,
               {"Options",
                {{"-h,--help", "Show this; after a command, show that command's options"},
                 {"--version", "Show the versions of Ballast and its libraries"}}}}));
}

}  // namespace ballast
