#include "sim/commands/command.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace ballast {

std::vector<CommandSpec> all_commands() {
  return {record_command(),   import_command(),    info_command(),   predict_command(), emulate_command(),
          validate_command(), calibrate_command(), sweep_command(),  tune_command(),    plan_command(),
          rescale_command(),  report_command(),    export_command(), fields_command()};
}

Option::Option(std::string_view usage, std::string its_help, Kind its_kind)
    : name(usage.substr(0, usage.find(' '))),
      value_name(trim(usage.substr(name.size()))),
      help(std::move(its_help)),
      kind(its_kind) {}

bool Option::is_positional() const {
  return kind == Kind::positional || kind == Kind::positionals || kind == Kind::optional_positional;
}

std::string Option::typed_names() const {
  if (is_positional()) return name;
  return (name == "output" ? "-o," : "") + flag_of(name);
}

std::vector<std::string> Arguments::list(const std::string& name) const {
  return has(name) ? values_.at(name) : std::vector<std::string>{};
}

std::vector<std::string> Arguments::words(const std::string& name, char separator) const {
  std::vector<std::string> found;
  for (const std::string_view word : split(has(name) ? std::string_view(text(name)) : "", separator)) {
    if (!trim(word).empty()) found.emplace_back(trim(word));
  }
  return found;
}

std::optional<double> Arguments::number(const std::string& name, const Bounds& bounds) const {
  return has(name) ? std::optional(read_number(flag_of(name), text(name), bounds)) : std::nullopt;
}

std::optional<std::size_t> Arguments::count(const std::string& name, std::size_t least,
                                            std::size_t most) const {
  const std::optional<double> value =
      number(name, {static_cast<double>(least), static_cast<double>(most), true});
  return value ? std::optional(static_cast<std::size_t>(*value)) : std::nullopt;
}

}  // namespace ballast
