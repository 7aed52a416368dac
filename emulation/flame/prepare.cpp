#include "emulation/flame/prepare.hpp"

#include <fmt/format.h>

#include "emulation/flame/shortfalls.hpp"
#include "emulation/model/parameters.hpp"
#include "support/choice.hpp"
#include "traces/flame_states.hpp"
#include "traces/positions.hpp"

namespace ballast::flame {

namespace {

/// The numbers in a variable that is one, a short array of them, or a data type of them.
std::vector<Coordinate> numbers_in(const Variable& variable) {
  std::vector<Coordinate> numbers;
  if (variable.dynamic || variable.length > 3 || (variable.record != nullptr && variable.length > 0))
    return numbers;
  for (std::size_t i = 0; variable.record == nullptr && i < std::max<std::size_t>(variable.length, 1); ++i)
    numbers.push_back({variable.scalar, variable.offset, i});
  for (std::size_t i = 0; variable.record != nullptr && i < variable.record->variables.size(); ++i) {
    const Variable& member = variable.record->variables[i];
    if (!member.is_number()) return {};
    numbers.push_back({member.scalar, variable.offset + member.offset});
  }
  return numbers;
}

/// The element that `name` picks, as x[1] does, or else the mean of all.
Coordinate coordinate_in(const Variable& variable, std::string_view name) {
  const std::size_t length = variable.dynamic ? INT32_MAX : std::max<std::size_t>(variable.length, 1);
  const std::optional<std::size_t> element = element_named(name);
  if (element && *element >= length)
    throw InputError(
        variable.source,
        fmt::format("there is no {}: {} has {}", name, variable.name, count_of(length, "element")),
        "count them from 0");
  return {variable.scalar, variable.offset, element.value_or(0), element ? 1 : length, variable.dynamic};
}

/// Fills a package from a file such as 0.xml.
class FirstState {
 public:
  explicit FirstState(Package& package) : package_(package), model_(package.model) {
    package.constants.resize(model_.constants.bytes);
    for (const AgentType& agent : model_.agents) largest.emplace_back(agent.memory.variables.size());
  }

  void read(const std::filesystem::path& file, std::vector<Setting>& settings,
            std::vector<std::string>& notes) {
    std::set<std::string> unset;
    for (const Variable& constant : model_.constants.variables) unset.insert(constant.name);
    const auto read_constants = [&](const StateEntry& entry) {
      for (const Variable* constant : fill(model_.constants, entry, package_.constants.data()))
        unset.erase(constant->name);
    };
    read_flame_states(
        file, {.iteration = [&](double number) { package_.first_iteration = static_cast<int>(number); },
               .environment = read_constants,
               .agent = [&](const StateEntry& entry) { add_founder(entry); },
               .note = [&](const std::string& text) { notes.push_back(text); }});
    if (package_.founders.empty())
      throw InputError({file}, "the snapshot has no agents", "add <xagent> elements");
    std::erase_if(settings, [&](const Setting& setting) {
      const bool is_ours = std::set<std::string>{"steps", "seed", "cell_size"}.contains(setting.key);
      const bool is_constant = !is_ours && find_in(model_.constants, setting.key) != nullptr;
      if (is_constant) read_constants({"", {}, {setting.key}, {setting.value}, {0}});
      return is_constant;
    });
    if (!unset.empty())
      notes.push_back(fmt::format("These constants have no value, and are 0: {}.", fmt::join(unset, ", ")));
    if (!unknown_.empty())
      notes.push_back(
          fmt::format("The model has no use for these in {}: {}.", file.string(), fmt::join(unknown_, ", ")));
  }

  Extent extent;
  LargestValues largest;

 private:
  static const Variable* find_in(const Record& record, const std::string& name) {
    if (const Variable* same = record.find(name)) return same;
    const auto found =
        std::ranges::find(record.variables, canonical_name(name),
                          [](const Variable& variable) { return canonical_name(variable.name); });
    return found == record.variables.end() ? nullptr : &*found;
  }

  /// Returns the variables that got a value.
  std::set<const Variable*> fill(const Record& record, const StateEntry& entry, char* memory) {
    std::set<const Variable*> filled;
    for (std::size_t i = entry.names.size(); i-- > 0;) {  // Of two values, the later counts.
      const Variable* variable = find_in(record, entry.names[i]);
      if (variable == nullptr && unknown_.size() < 10) unknown_.insert(quote(entry.names[i]));
      if (variable != nullptr && filled.insert(variable).second)
        parse_value(*variable, entry.values[i], {entry.source.file, entry.lines[i]}, memory);
    }
    return filled;
  }

  [[nodiscard]] std::size_t type_of(const StateEntry& entry) const {
    std::vector<std::string> names;
    for (const AgentType& agent : model_.agents) {
      if (agent.memory.name == entry.type) return names.size();
      names.push_back(agent.memory.name);
    }
    const auto found = std::ranges::find(names, canonical_name(entry.type), canonical_name);
    if (found != names.end()) return found - names.begin();
    throw InputError(entry.source, fmt::format("the model has no agent named {}", quote(entry.type)),
                     suggest(entry.type, names));
  }

  void add_founder(const StateEntry& entry) {
    if (static_cast<double>(package_.founders.size()) >= most_agents)
      throw InputError(entry.source, fmt::format("there are more than the limit of {} agents", most_agents),
                       "record fewer, and use 'ballast rescale'");
    const std::size_t type = type_of(entry);
    const Record& record = model_.agents[type].memory;
    std::vector<char> memory(record.bytes);
    fill(record, entry, memory.data());
    for (std::size_t i = 0; i < record.variables.size(); ++i) {
      const Variable& variable = record.variables[i];
      if (variable.is_number())
        largest[type][i] =
            std::max(largest[type][i], number_at(variable.scalar, memory.data() + variable.offset));
    }
    package_.founders.push_back({package_.positions[type].in(memory.data()), type});
    if (package_.positions[type].exist()) extent.add(package_.founders.back().position);
    const std::size_t bytes_before = package_.founder_memories.size();
    pack(record, memory.data(), package_.founder_memories);
    package_.largest_founder_bytes =
        std::max(package_.largest_founder_bytes, package_.founder_memories.size() - bytes_before);
    release(record, memory.data());
  }

  Package& package_;
  const Description& model_;
  std::set<std::string> unknown_;
};

/// Gives a place to the agents that have none, and says what is odd about the places.
void place_founders(Extent extent, Package& package, std::vector<std::string>& assumptions) {
  if (extent.empty()) extent = {{0, 0, 0}, {64, 64, 0}};
  std::size_t strewn = 0;
  std::size_t outside = 0;
  for (Founder& founder : package.founders) {
    if (package.positions[founder.type].exist()) {
      outside += is_outside(package.grid.domain, founder.position) ? 1 : 0;
    } else {
      founder.position = extent.strewn(&founder - package.founders.data());
      ++strewn;
    }
  }
  const std::size_t all = package.founders.size();
  if (strewn > 0)
    assumptions.push_back(fmt::format(
        "{} of {} first agents have no position, and were strewn evenly; --position names the variables.",
        strewn, all));
  if (outside > 0) assumptions.push_back(outside_note(package.grid.domain, outside, all, "first agents"));
  if (std::ranges::any_of(package.positions,
                          [](const PositionFields& fields) { return fields.axes[0].count > 1; }))
    assumptions.emplace_back(mean_position_note);
}

double default_cell_size(const Package& package) {
  constexpr std::size_t enough_cells = 256;
  std::vector<Point> places;
  places.reserve(package.founders.size());
  for (const Founder& founder : package.founders) places.push_back(founder.position);
  double widest_range = 0;
  for (const BoardPlan& board : package.boards) widest_range = std::max(widest_range, board.range);
  const Domain& domain = package.grid.domain;
  const double usual = usual_cell_size(domain, places, widest_range);
  if (widest_range == 0) return usual;
  // Near the range, since a few founders may breed many. But a crowd within one range needs cells to be
  // shared out.
  double cells_in_range = 1 / std::clamp(std::floor(usual / widest_range), 0.5, 2.0);
  while (cells_in_range >= 2 && cells_in_range < most_cells_in_range(domain) &&
         occupied_cells({domain, widest_range / cells_in_range}, places) <
             std::min(enough_cells, places.size() / 4))
    ++cells_in_range;
  return widest_range / cells_in_range;
}

}  // namespace

PositionFields position_fields(const Record& memory, std::span<const std::string> wanted) {
  const std::vector<std::size_t> variables = find_position(names_in(memory.variables), wanted);
  std::vector<Coordinate> numbers;
  for (const std::size_t variable : variables)
    std::ranges::copy(numbers_in(memory.variables[variable]), std::back_inserter(numbers));
  if (variables.size() > 1 && (numbers.size() < variables.size() || numbers.size() > 3 ||
                               std::ranges::any_of(wanted, [](const std::string& name) {
                                 return element_named(name).has_value();
                               }))) {
    numbers.clear();
    for (std::size_t i = 0; i < variables.size(); ++i) {
      if (memory.variables[variables[i]].record != nullptr) return {};
      numbers.push_back(coordinate_in(memory.variables[variables[i]], wanted.empty() ? "" : wanted[i]));
    }
  }
  PositionFields fields;
  if (numbers.size() == 2 || numbers.size() == 3) std::ranges::copy(numbers, fields.axes.begin());
  return fields;
}

std::vector<std::string> prepare(const Options& options, std::vector<Setting>& settings,
                                 const std::filesystem::path& folder) {
  Package package;
  package.model = read_description(options.model);
  package.counts_blocks = options.counts_blocks;
  if (options.initial.empty())
    throw InputError({options.model}, "a FLAME model needs a first state",
                     "name it with --initial, as in --initial 0.xml");
  for (const AgentType& agent : package.model.agents)
    package.positions.push_back(position_fields(agent.memory, options.position));
  if (!options.position.empty() && options.position[0] != "none" &&
      std::ranges::none_of(package.positions, &PositionFields::exist)) {
    throw InputError(
        {options.model}, fmt::format("no agent has the position {}", quote(join(options.position, ","))),
        "name two or three numbers, arrays or elements such as x[1], or one variable that holds as many");
  }
  std::vector<std::string> notes = package.model.notes;
  FirstState state(package);
  state.read(options.initial, settings, notes);
  package.grid.domain = options.box.value_or(Domain{.dimensions = state.extent.dimensions()});

  Sources sources(package.model, folder, options.compiler_flags);
  sources.compile(options.counts_blocks);
  const FieldUse use = find_field_use(package.model, sources);
  if (!use.doubt.empty()) notes.push_back(use.doubt_note());
  for (const std::set<std::size_t>& variables : use.needed)
    package.needed.emplace_back(variables.begin(), variables.end());
  plan_boards(options, use, state.largest, package, notes);
  std::vector<std::string> assumptions;
  place_founders(state.extent, package, assumptions);
  notes.insert(notes.begin(), assumptions.begin(), assumptions.end());
  package.assumptions = trim(join(assumptions, " ") + " " + package.assumptions);
  package.grid.cell_size = default_cell_size(package);
  save(package, folder);
  return notes;
}

}  // namespace ballast::flame
