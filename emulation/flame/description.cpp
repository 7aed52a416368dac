#include "emulation/flame/description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "emulation/flame/outline.hpp"
#include "emulation/flame/rules.hpp"
#include "support/choice.hpp"
#include "support/numbers.hpp"

namespace ballast::flame {

namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_model_files = 1000;
constexpr std::size_t most_data_types = 1000;
constexpr std::size_t most_functions = 10'000;

Variable variable_of(const Element& element) {
  const Element& name = element.need("name");
  const std::size_t bracket = name.text.find('[');
  Variable variable{std::string(trim(name.text.substr(0, bracket))), element.need("type").text, 0, false,
                    element.source};
  if (!is_identifier(variable.name)) static_cast<void>(name.identifier());
  if (bracket != std::string::npos) {
    const std::string length = name.text.substr(bracket + 1, name.text.size() - bracket - 2);
    variable.length = static_cast<std::size_t>(
        read_number("the length of " + variable.name, length, {1, 1e8, true}, name.source));
  }
  const Element* constant = element.find("constant");
  variable.constant = constant != nullptr && constant->text == "true";
  variable.dynamic = variable.type.ends_with("_array");
  if (variable.dynamic) variable.type.resize(variable.type.rfind('_'));
  if (variable.dynamic && variable.length > 0)
    throw InputError(
        name.source,
        fmt::format("{} is a static array of dynamic ones, which is not supported", variable.name),
        "put the inner one into a data type");
  return variable;
}

/// Several files may declare the same variable.
void add_variables(const std::vector<const Element*>& elements, Record& record) {
  for (const Element* element : elements) {
    const Variable variable = variable_of(*element);
    const Variable* earlier = record.find(variable.name);
    if (earlier == nullptr) {
      record.variables.push_back(variable);
    } else if (std::tie(earlier->type, earlier->length, earlier->dynamic) !=
               std::tie(variable.type, variable.length, variable.dynamic)) {
      throw InputError(variable.source,
                       fmt::format("{} has another type at {}:{}", variable.name, earlier->source.file,
                                   earlier->source.line),
                       "make the two agree");
    } else if (variable.constant) {
      record.variables[earlier - record.variables.data()].constant = true;
    }
  }
}

/// The record with the element's name, which is added if it is new.
template <class Records>
Record& record_for(const Element& element, Records& records) {
  const std::string& name = element.need("name").identifier();
  const auto found = std::ranges::find(records, name, &Record::name);
  return found != records.end() ? *found : records.emplace_back(Record{name, element.source});
}

class DescriptionReader {
 public:
  explicit DescriptionReader(const fs::path& file) : model_{.file = file, .constants = {"the environment"}} {}

  Description read() {
    read_files();
    for (const Element& root : roots_) read_declarations(root);
    if (memories_.empty())
      throw InputError({model_.file}, "the model has no agents", "declare them in <agents>");
    lay_out();
    for (const Element& root : roots_) {
      for (const Element* agent : root.all("xagent")) {
        const std::size_t type = &record_for(*agent, memories_) - memories_.data();
        for (const Element* function : agent->all("function")) read_function(*function, type);
      }
    }
    schedule(model_);
    note_skipped();
    return std::move(model_);
  }

 private:
  /// Beside the file that names it, or else beside the first.
  [[nodiscard]] fs::path path_of(const Element& name) const {
    std::string text = name.text;
    std::ranges::replace(text, '\\', '/');
    std::error_code ignored;
    const fs::path beside = (fs::path(name.source.file).parent_path() / text).lexically_normal();
    return fs::exists(beside, ignored) ? beside : (model_.file.parent_path() / text).lexically_normal();
  }

  void add_file(const fs::path& file) { roots_.push_back(outline_of(read_elements(file), skipped_)); }

  void note_skipped() {
    if (skipped_.empty()) return;
    constexpr std::size_t most_named = 4;
    std::vector<std::string> places;
    for (std::size_t i = 0; i < std::min(skipped_.size(), most_named); ++i)
      places.push_back(
          fmt::format("<{}> at {}:{}", skipped_[i].name, skipped_[i].source.file, skipped_[i].source.line));
    if (skipped_.size() > most_named) places.push_back(fmt::format("{} more", skipped_.size() - most_named));
    model_.notes.push_back(fmt::format("Skipped, as FLAME skips them: {}.", join(places)));
  }

  void read_files() {
    std::set<fs::path> seen{fs::weakly_canonical(model_.file)};
    add_file(model_.file);
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows.
    for (auto root = roots_.begin(); root != roots_.end(); ++root) {
      for (const Element* nested : root->all("model")) {
        if (const Element* enabled = nested->find("enabled"); enabled != nullptr && enabled->text == "false")
          continue;
        const fs::path file = path_of(nested->need("file"));
        if (!fs::is_regular_file(file))
          throw InputError(nested->source, fmt::format("there is no file {}", quote(file.string())),
                           "correct the name");
        if (seen.insert(fs::weakly_canonical(file)).second) add_file(file);
        if (roots_.size() > most_model_files)
          throw InputError(nested->source,
                           fmt::format("the model has more than the limit of {} files", most_model_files),
                           "join some");
      }
    }
    const Element* name = roots_.front().find("name");
    model_.name = name != nullptr && !name->text.empty() ? name->text : model_.file.stem().string();
  }

  void read_environment(const Element& environment) {
    add_variables(environment.all("variable"), model_.constants);
    for (const Element* file : environment.all("file")) {
      if (!file->text.ends_with(".c"))
        throw InputError(
            file->source,
            fmt::format("the function file {} is not supported, as it is not C", quote(file->text)),
            "FLAME II's C++ functions must be rewritten for FLAME's C interface");
      if (std::ranges::count(model_.function_files, path_of(*file)) == 0)
        model_.function_files.push_back(path_of(*file));
    }
    for (const Element* unit : environment.all("timeUnit")) {
      const Element& base = unit->need("unit");
      if (!periods_.contains(base.text))
        throw InputError(base.source, fmt::format("there is no time unit {}", quote(base.text)),
                         "define it before this one, or use 'iteration'");
      periods_[unit->need("name").text] =
          std::min(1e18, periods_[base.text] *
                             read_number("period", unit->need("period").text, {1, 1e18, true}, unit->source));
    }
    for (const Element* type : environment.all("dataType")) {
      add_variables(type->all("variable"), record_for(*type, types_));
      if (types_.size() > most_data_types)
        throw InputError(type->source,
                         fmt::format("the model has more than the limit of {} data types", most_data_types),
                         "remove some");
    }
  }

  void read_declarations(const Element& root) {
    for (const Element& child : root.children) {
      if (child.is("environment")) read_environment(child);
    }
    for (const Element* agent : root.all("xagent")) {
      add_variables(agent->all("variable"), record_for(*agent, memories_));
    }
    for (const Element* message : root.all("message")) {
      add_variables(message->all("variable"), record_for(*message, model_.messages));
    }
  }

  /// The first variable whose type is not laid out yet, if there is one.
  const Variable* resolve(Record& record) const {
    for (Variable& variable : record.variables) {
      variable.scalar = scalar_named(variable.type, variable.dynamic);
      const auto found = std::ranges::find(model_.data_types, variable.type, &Record::name);
      if (found != model_.data_types.end()) variable.record = &*found;
      if (variable.scalar == Scalar::none && variable.record == nullptr) return &variable;
    }
    record.lay_out();
    return nullptr;
  }

  void resolve_or_refuse(Record& record) const {
    if (const Variable* unknown = resolve(record)) {
      throw InputError(unknown->source,
                       fmt::format("the type {} of {} is not supported", quote(unknown->type), unknown->name),
                       "use int, float, double, char, or a data type that does not hold itself");
    }
  }

  void lay_out() {
    while (!types_.empty()) {
      const auto ready = std::ranges::find_if(types_, [&](Record& type) { return resolve(type) == nullptr; });
      if (ready == types_.end()) resolve_or_refuse(types_.front());
      model_.data_types.splice(model_.data_types.end(), types_, ready);
    }
    resolve_or_refuse(model_.constants);
    for (const Variable& constant : model_.constants.variables) {
      if (!constant.is_number())
        throw InputError(
            constant.source,
            fmt::format("the constant {} is not supported, as it is no single number", constant.name),
            "move it into an agent's memory");
    }
    for (Record& memory : memories_) {
      resolve_or_refuse(memory);
      model_.agents.push_back({memory});
    }
    for (Record& message : model_.messages) {
      resolve_or_refuse(message);
      if (message.has_dynamic_arrays)
        throw InputError(
            message.source,
            fmt::format("the message {} has a dynamic array, which is not supported", message.name),
            "use a static one, as FLAME requires");
    }
  }

  [[nodiscard]] std::size_t message_of(const Element& port) const {
    const Element& name = port.need("messageName");
    const auto found = std::ranges::find(model_.messages, name.text, &Record::name);
    if (found != model_.messages.end()) return found - model_.messages.begin();
    throw InputError(name.source, fmt::format("there is no message {}", quote(name.text)),
                     suggest(name.text, names_in(model_.messages)));
  }

  [[nodiscard]] Input input_of(const Element& element, const Record& agent) const {
    Input input{message_of(element)};
    const RuleScope scope{agent, &model_.messages[input.message], periods_};
    if (const Element* filter = element.find("filter"); filter != nullptr && !filter->children.empty()) {
      input.filter = {rule_code(*filter, scope), filter->source};
      const Element& box = filter->children[0];
      input.box_axes = box.is("box2d") ? 2 : (box.is("box3d") ? 3 : 0);
      input.box_reach = box.text;
      input.equated = equated_in(*filter);
    }
    if (const Element* sort = element.find("sort"); sort != nullptr && !sort->children.empty()) {
      sort->allow({"key", "order"});
      constexpr std::array<Choice<std::string_view>, 2> orders{{{"ascend", ""}, {"descend", "-"}}};
      const Element& order = sort->need("order");
      input.sort_key.code =
          fmt::format("{}(double){}", choose(orders, "order", order.text, order.source).value,
                      value_code("m." + sort->need("key").text, sort->source, scope));
      input.sort_key.source = sort->source;
    }
    const Element* random = element.find("random");
    input.shuffled = random != nullptr && random->text == "true";
    return input;
  }

  void read_function(const Element& element, std::size_t type) {
    if (model_.functions.size() == most_functions)
      throw InputError(element.source,
                       fmt::format("the model has more than the limit of {} functions", most_functions),
                       "join some");
    AgentType& agent = model_.agents[type];
    const auto state = [&](const char* tag) -> std::size_t {
      const std::string& name = element.need(tag).text;
      if (std::ranges::count(agent.states, name) == 0) agent.states.push_back(name);
      return std::ranges::find(agent.states, name) - agent.states.begin();
    };
    Function function{.source = element.source, .agent = type};
    function.name = element.need("name").identifier();
    function.from_state = state("currentState");
    function.to_state = state("nextState");
    if (const Element* condition = element.find("condition");
        condition != nullptr && !condition->children.empty())
      function.condition = {rule_code(*condition, {agent.memory, nullptr, periods_}), condition->source};
    for (const Element* input : element.all("input"))
      function.inputs.push_back(input_of(*input, agent.memory));
    for (const Element* output : element.all("output")) {
      function.outputs.push_back(message_of(*output));
    }
    model_.functions.push_back(std::move(function));
  }

  Description model_;
  std::list<Element> roots_;
  std::vector<Element> skipped_;
  /// Until they are laid out.
  std::list<Record> types_;
  std::vector<Record> memories_;
  std::map<std::string, double> periods_{{"iteration", 1}};
};

}  // namespace

Description read_description(const fs::path& file) { return DescriptionReader(file).read(); }

}  // namespace ballast::flame
