#include <fmt/format.h>

#include "emulation/flame/prepare.hpp"
#include "support/choice.hpp"
#include "support/numbers.hpp"
#include "traces/header.hpp"
#include "traces/positions.hpp"

namespace ballast::flame {

namespace {

/// An agent stays in its cell until the step ends. If it may move before it uses a board, that board reaches
/// further, by this share of its range for the sender and as much for the reader.
constexpr double leeway_fraction = 0.25;

PositionFields box_fields(const Record& record, const Domain& domain) {
  const std::vector<std::string> names{"x", "y", "z"};
  return position_fields(record, std::span(names).first(domain.dimensions));
}

struct Reach {
  double range;
  bool is_guessed;
};

/// One kind of message, and the functions that use it.
class BoardUsers {
 public:
  BoardUsers(const Package& package, const LargestValues& largest, std::size_t message)
      : package_(package), model_(package.model), largest_(largest), message_(message) {
    for (std::size_t i = 0; i < model_.functions.size(); ++i) {
      const Function& function = model_.functions[i];
      if (std::ranges::count(function.outputs, message) > 0) posters_.push_back(i);
      if (std::ranges::count(function.inputs, message, &Input::message) > 0) readers_.push_back(i);
    }
  }

  [[nodiscard]] bool is_used() const { return !posters_.empty() && !readers_.empty(); }

  [[nodiscard]] bool all_have_positions() const {
    const auto has_one = [&](std::size_t function) {
      return package_.positions[model_.functions[function].agent].exist();
    };
    return std::ranges::all_of(posters_, has_one) && std::ranges::all_of(readers_, has_one);
  }

  [[nodiscard]] bool carries_position(const Options& options) const {
    const std::vector<std::string> names = names_in(model_.messages[message_].variables);
    return all_have_positions() &&
           !(find_position(names, {}).empty() && find_position(names, options.position).empty());
  }

  [[nodiscard]] std::optional<Reach> reach_from(const Options& options) const {
    const std::string& name = model_.messages[message_].name;
    std::optional<std::string> given;
    bool is_named = false;
    for (const std::string& range : options.ranges) {
      const std::size_t sign = range.find('=');
      if (sign == std::string::npos ? is_named || !carries_position(options) : range.substr(0, sign) != name)
        continue;
      is_named = sign != std::string::npos;
      given = range.substr(sign + 1);
    }
    if (!given) return box_reach() > 0 ? std::optional(Reach{box_reach(), true}) : std::nullopt;
    if (canonical_name(*given) == "global") return std::nullopt;
    if (!all_have_positions())
      throw InputError(
          {}, fmt::format("{} can have no range, as an agent with no position posts or reads it", name),
          "leave it global, or name the variables with --position");
    if (const std::optional<double> range = value_of(*given)) return Reach{*range, false};
    throw InputError(
        {},
        fmt::format("the range {} is no positive number, constant or variable of the agents", quote(*given)),
        "write it as in --range 5, or --range location=radius");
  }

  /// 0 unless every reader has a box filter.
  [[nodiscard]] double box_reach() const {
    double widest_box = 0;
    for (const std::size_t reader : readers_) {
      const Input& input = *std::ranges::find(model_.functions[reader].inputs, message_, &Input::message);
      const bool is_box = input.box_axes >= package_.grid.domain.dimensions &&
                          lies_where_its_box_is(model_.functions[reader].agent);
      widest_box = std::max(widest_box, is_box ? value_of(input.box_reach).value_or(HUGE_VAL) : HUGE_VAL);
    }
    return std::isfinite(widest_box) && all_have_positions() ? widest_box : 0;
  }

  /// What to write after --range. A variable's name alone says nothing of how far messages are needed.
  [[nodiscard]] std::string range_hint() const {
    return model_.messages[message_].name + (value_of("range") ? "=range" : "=DISTANCE");
  }

  /// Whether an agent's position may change in a step before it has done with this board.
  [[nodiscard]] bool users_move_first(const FieldUse& use) const {
    for (std::size_t i = 0; i < model_.functions.size(); ++i) {
      const std::size_t agent = model_.functions[i].agent;
      const auto is_later = [&](std::size_t user) {
        return user >= i && model_.functions[user].agent == agent;
      };
      const auto is_later_reader = [&](std::size_t user) { return user != i && is_later(user); };
      if ((std::ranges::any_of(posters_, is_later) || std::ranges::any_of(readers_, is_later_reader)) &&
          moves(agent, use.functions[i]))
        return true;
    }
    return false;
  }

 private:
  [[nodiscard]] bool moves(std::size_t agent, const FunctionUse& use) const {
    return std::ranges::any_of(use.writes, [&](std::size_t written) {
      const Variable& variable = model_.agents[agent].memory.variables[written];
      return std::ranges::any_of(package_.positions[agent].axes, [&](const Coordinate& axis) {
        return axis.scalar != Scalar::none && axis.offset >= variable.offset &&
               axis.offset < variable.offset + variable.bytes();
      });
    });
  }

  /// A number, a constant, or the largest first value of a variable of this board's users.
  [[nodiscard]] std::optional<double> value_of(const std::string& text) const {
    double value = parse_number(text).value_or(0);
    for (const Variable& constant : model_.constants.variables) {
      if (canonical_name(constant.name) == canonical_name(text))
        value = number_at(constant.scalar, package_.constants.data() + constant.offset);
    }
    for (const std::vector<std::size_t>* users : {&posters_, &readers_}) {
      for (const std::size_t function : *users) {
        const std::size_t agent = model_.functions[function].agent;
        const Record& memory = model_.agents[agent].memory;
        if (const Variable* variable = memory.find(text.starts_with("a.") ? text.substr(2) : text))
          value = std::max(value, largest_[agent][variable - memory.variables.data()]);
      }
    }
    return value > 0 ? std::optional(value) : std::nullopt;
  }

  /// Box filters look at the variables x, y and z, whatever the position is.
  [[nodiscard]] bool lies_where_its_box_is(std::size_t agent) const {
    const std::array<Coordinate, 3> boxed =
        box_fields(model_.agents[agent].memory, package_.grid.domain).axes;
    const auto is_same = [&](std::size_t axis) {
      const Coordinate& own = package_.positions[agent].axes[axis];
      return own.scalar == boxed[axis].scalar && own.offset == boxed[axis].offset;
    };
    return is_same(0) && is_same(1) && (package_.grid.domain.dimensions == 2 || is_same(2));
  }

  const Package& package_;
  const Description& model_;
  const LargestValues& largest_;
  std::size_t message_;
  std::vector<std::size_t> posters_;
  std::vector<std::size_t> readers_;
};

BoardPlan plan_with_range(std::size_t message, const Reach& reach, double leeway, const Options& options,
                          Package& package, std::vector<std::string>& notes) {
  const Record& record = package.model.messages[message];
  if (!reach.is_guessed)
    package.assumptions +=
        fmt::format("{} is heard only within {}, as --range says. ", record.name, reach.range);
  notes.push_back(fmt::format(
      "{} reaches {}, from {}{}.", record.name, reach.range, reach.is_guessed ? "its box filters" : "--range",
      leeway > 0 ? fmt::format(", and {} more for agents that move before they use it", 2 * leeway) : ""));
  return {.message = message,
          .global = false,
          .range = reach.range + 2 * leeway,
          .leeway = leeway,
          .position = reach.is_guessed ? box_fields(record, package.grid.domain)
                                       : position_fields(record, options.position),
          .is_guessed = reach.is_guessed};
}

}  // namespace

void plan_boards(const Options& options, const FieldUse& use, const LargestValues& largest, Package& package,
                 std::vector<std::string>& notes) {
  const std::vector<Record>& messages = package.model.messages;
  const std::vector<std::string> names = names_in(messages);
  for (const std::string& range : options.ranges) {
    const std::string name = range.substr(0, range.find('='));
    if (name != range && std::ranges::count(names, name) == 0)
      throw InputError({}, fmt::format("the model has no message {}", quote(name)), suggest(name, names));
  }
  std::vector<std::string> global;
  std::string could_have_range;
  for (std::size_t message = 0; message < messages.size(); ++message) {
    const BoardUsers users(package, largest, message);
    if (!users.is_used()) continue;
    BoardPlan& board = package.boards.emplace_back(BoardPlan{message});
    if (const std::optional<Reach> reach = users.reach_from(options)) {
      const double leeway = users.users_move_first(use) ? leeway_fraction * reach->range : 0;
      board = plan_with_range(message, *reach, leeway, options, package, notes);
      board.box_reach = users.box_reach();
    } else {
      global.push_back(names[message]);
      if (could_have_range.empty() && users.carries_position(options)) could_have_range = users.range_hint();
    }
  }
  std::ranges::stable_sort(package.boards, {}, &BoardPlan::global);
  if (package.boards.size() > most_boards || package.boards.size() - global.size() > most_marked_boards) {
    throw InputError({package.model.file},
                     fmt::format("the model is past the limit of {} messages, or {} with a range",
                                 most_boards, most_marked_boards),
                     "join some");
  }
  if (global.empty()) return;
  notes.push_back(
      fmt::format("With no range, every reader may see all of {}.{}",
                  global.size() > 6 ? count_of(global.size(), "message") : join(global),
                  could_have_range.empty()
                      ? ""
                      : fmt::format(" If only near agents need it, give --range {}.", could_have_range)));
}

}  // namespace ballast::flame
