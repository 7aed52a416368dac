#pragma once

// What a command takes, and the list of them.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sim/output/answer.hpp"
#include "support/numbers.hpp"

namespace ballast {

/// One argument of a command. `main` gives these to CLI11, so that only one file has to compile it.
struct Option {
  enum class Kind {
    value,
    required,
    flag,
    repeated,
    list,
    positional,
    optional_positional,
    positionals,
    after_dashes
  };

  /// `usage` is the name and then what its value stands for, as in "ranks N".
  Option(std::string_view usage, std::string its_help, Kind its_kind = Kind::value);

  /// With '_' where the flag has '-'. `output` is also `-o`.
  std::string name;
  std::string value_name;
  std::string help;
  Kind kind;
  /// Its heading in the help.
  std::string group;

  [[nodiscard]] bool is_positional() const;
  /// As the user types it, such as "-o,--output".
  [[nodiscard]] std::string typed_names() const;
};

/// What the user typed, by option name.
class Arguments {
 public:
  void set(const std::string& name, std::vector<std::string> values) { values_[name] = std::move(values); }

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] const std::string& text(const std::string& name) const { return values_.at(name).back(); }
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const;
  /// A value's parts between commas.
  [[nodiscard]] std::vector<std::string> words(const std::string& name, char separator = ',') const;
  [[nodiscard]] std::optional<double> number(const std::string& name, const Bounds& bounds) const;
  [[nodiscard]] std::optional<std::size_t> count(const std::string& name, std::size_t least,
                                                 std::size_t most) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct CommandSpec {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Option> options;
  Answer (*run)(const Arguments&);
  /// The few that most people need, which the help puts first. If there are none, that is all.
  std::vector<std::string> main_options;
};

[[nodiscard]] std::vector<CommandSpec> all_commands();
[[nodiscard]] CommandSpec record_command();
[[nodiscard]] CommandSpec import_command();
[[nodiscard]] CommandSpec info_command();
[[nodiscard]] CommandSpec predict_command();
[[nodiscard]] CommandSpec emulate_command();
[[nodiscard]] CommandSpec validate_command();
[[nodiscard]] CommandSpec calibrate_command();
[[nodiscard]] CommandSpec sweep_command();
[[nodiscard]] CommandSpec tune_command();
[[nodiscard]] CommandSpec plan_command();
[[nodiscard]] CommandSpec rescale_command();
[[nodiscard]] CommandSpec export_command();
[[nodiscard]] CommandSpec fields_command();
[[nodiscard]] CommandSpec report_command();

}  // namespace ballast
