#include "emulation/flame/rules.hpp"

#include <fmt/format.h>

#include "support/choice.hpp"

// NOLINTBEGIN(misc-no-recursion): rules nest, to a depth that the reader limits.
namespace ballast::flame {

namespace {

constexpr std::array<Choice<std::string_view>, 9> operators{{{"EQ", "=="},
                                                             {"NEQ", "!="},
                                                             {"LEQ", "<="},
                                                             {"GEQ", ">="},
                                                             {"LT", "<"},
                                                             {"GT", ">"},
                                                             {"AND", "&&"},
                                                             {"OR", "||"},
                                                             {"IN", ""}}};

/// The variable that a.NAME or m.NAME means.
const Variable& variable_in(char owner, std::string_view name, const Source& source, const RuleScope& scope) {
  const Record* record = owner == 'a' ? &scope.agent : scope.message;
  if (record == nullptr)
    throw InputError(source, "a condition cannot look at a message", "move this test to a <filter>");
  if (const Variable* variable = record->find(name)) return *variable;
  throw InputError(source, fmt::format("{} has no variable {}", record->name, quote(name)),
                   suggest(name, names_in(record->variables)));
}

std::string side_code(const Element& side, const RuleScope& scope) {
  const Element* value = side.find("value");
  if (value == nullptr && !side.children.empty()) return rule_code(side, scope);
  side.allow({"value"});
  return value_code(value != nullptr ? value->text : side.text, side.source, scope);
}

std::string membership_code(const Element& rule, const RuleScope& scope) {
  const Element& list = rule.need("rhs").need("value");
  const bool is_variable = list.text.starts_with("a.") || list.text.starts_with("m.");
  const Variable* array =
      is_variable ? &variable_in(list.text[0], list.text.substr(2), list.source, scope) : nullptr;
  if (array == nullptr || array->scalar != Scalar::integer || array->is_number())
    throw InputError(list.source, fmt::format("IN needs an array of int, which {} is not", quote(list.text)),
                     "name one, as in a.friends");
  const std::string code = value_code(list.text, list.source, scope);
  return fmt::format(
      "FLAME_integer_in_array({}, {})", side_code(rule.need("lhs"), scope),
      array->dynamic ? fmt::format("{0}.array, {0}.size", code) : fmt::format("{}, {}", code, array->length));
}

std::string time_code(const Element& time, const RuleScope& scope) {
  time.allow({"period", "phase"});
  const Element& period = time.need("period");
  const auto found = scope.periods.find(period.text);
  if (found == scope.periods.end()) {
    std::vector<std::string> known;
    known.reserve(scope.periods.size());
    for (const auto& [name, steps] : scope.periods) known.push_back(name);
    throw InputError(period.source, fmt::format("there is no time unit {}", quote(period.text)),
                     suggest(period.text, known));
  }
  const Element& phase = time.need("phase");
  return fmt::format("(iteration_loop % {:.0f} == {})", found->second,
                     value_code(phase.text, phase.source, scope));
}

std::string box_code(const Element& box, const RuleScope& scope) {
  std::vector<std::string> tests;
  for (const char axis : std::string_view(box.is("box2d") ? "xy" : "xyz")) {
    const auto code = [&](const std::string& text) { return value_code(text, box.source, scope); };
    tests.push_back(fmt::format("{0} >= (double){1} - {2} && {0} <= (double){1} + {2}",
                                code(fmt::format("m.{}", axis)), code(fmt::format("a.{}", axis)),
                                code(box.text)));
  }
  return "(" + join(tests, " && ") + ")";
}

}  // namespace

std::string value_code(std::string_view text, const Source& source, const RuleScope& scope) {
  constexpr std::string_view word_letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
  std::string code;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto is_in_word = [&](char letter) {
      return letter == '.' || word_letters.find(letter) != std::string::npos;
    };
    const std::string_view rest = text.substr(i);
    if ((i == 0 || !is_in_word(text[i - 1])) && (rest.starts_with("a.") || rest.starts_with("m."))) {
      static_cast<void>(
          variable_in(text[i], rest.substr(2, rest.find_first_not_of(word_letters, 2) - 2), source, scope));
      code += fmt::format("{}->", text[i++]);
    } else if (is_in_word(text[i]) ||
               std::string_view("+-*/%()[], \t\n'").find(text[i]) != std::string::npos) {
      code += text[i] == '\n' ? ' ' : text[i];
    } else {
      code.clear();
      break;
    }
  }
  if (!code.empty()) return "(" + code + ")";
  throw InputError(source, fmt::format("the value {} is not supported", quote(text)),
                   "write a number, a variable such as a.x, or arithmetic on those");
}

std::optional<std::pair<std::string, std::string>> equated_in(const Element& filter) {
  const Element* comparison = filter.find("op");
  if (comparison == nullptr || canonical_name(comparison->text) != "eq") return std::nullopt;
  const auto text_of = [&](const char* name) {
    const Element& side = filter.need(name);
    return side.find("value") != nullptr ? side.need("value").text : side.text;
  };
  std::string own = text_of("lhs");
  std::string carried = text_of("rhs");
  if (own.starts_with("m.")) std::swap(own, carried);
  if (!own.starts_with("a.") || !carried.starts_with("m.")) return std::nullopt;
  return std::pair{own.substr(2), carried.substr(2)};
}

std::string rule_code(const Element& rule, const RuleScope& scope) {
  if (rule.children.size() == 1) {
    const Element& only = rule.children[0];
    if (only.is("not")) return "!" + rule_code(only, scope);
    if (only.is("condition")) return rule_code(only, scope);
    if (only.is("time")) return time_code(only, scope);
    if (only.is("box2d") || only.is("box3d")) return box_code(only, scope);
    rule.allow({"lhs", "op", "rhs", "not", "time", "box2d", "box3d"});
  }
  rule.allow({"lhs", "op", "rhs"});
  const Element& comparison = rule.need("op");
  const std::string_view sign = choose(operators, "operator", comparison.text, comparison.source).value;
  if (sign.empty()) return membership_code(rule, scope);
  return fmt::format("({} {} {})", side_code(rule.need("lhs"), scope), sign,
                     side_code(rule.need("rhs"), scope));
}

}  // namespace ballast::flame
// NOLINTEND(misc-no-recursion)
