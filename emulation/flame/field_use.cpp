#include "emulation/flame/field_use.hpp"

#include "emulation/flame/generator.hpp"
#include "support/child_process.hpp"
#include "support/json.hpp"
#include "support/progress.hpp"

namespace ballast::flame {

namespace {

using nlohmann::json;

struct Touched {
  std::set<std::string> reads;
  std::set<std::string> writes;
};

json scan(const Sources& sources) {
  if (!has_field_scanner()) return {{"error", "Ballast was built without libclang"}};
  Command command{.arguments = sources.model_files()};
  command.arguments.insert(command.arguments.begin(), installed_path("libexec/ballast/field-scanner"));
  command.arguments.emplace_back("--");
  for (const std::string& flag : sources.parsing_flags()) command.arguments.push_back(flag);
  ChildProcess child([&]() -> std::string { execute(command); });
  Progress progress("Reading the code");
  child.wait([&] { progress.show_waiting(); });
  json answer = json::parse(child.output(), nullptr, false);
  return answer.is_object() ? answer : json{{"error", "libclang stopped"}};
}

/// Everything that these functions touch, or any that they can reach.
Touched touched_from(std::vector<std::string> open, const json& functions) {
  Touched touched;
  std::set<std::string> seen(open.begin(), open.end());
  while (!open.empty()) {
    const auto facts = functions.find(open.back());
    open.pop_back();
    if (facts == functions.end()) continue;
    for (const json& field : facts->at("reads")) touched.reads.insert(field.get<std::string>());
    for (const json& field : facts->at("writes")) touched.writes.insert(field.get<std::string>());
    for (const json& callee : facts->at("calls")) {
      if (seen.insert(callee.get<std::string>()).second) open.push_back(callee);
    }
    for (const auto& passed : facts->at("passes").items()) {
      if (functions.contains(passed.key()) || passed.key().starts_with("get_next_")) continue;
      for (const json& structure : passed.value()) {
        touched.reads.insert(structure.get<std::string>() + ".*");
        touched.writes.insert(structure.get<std::string>() + ".*");
      }
    }
  }
  return touched;
}

std::set<std::size_t> variables_among(const std::set<std::string>& fields, const std::string& prefix,
                                      const Record& record, bool all) {
  std::set<std::size_t> found;
  all = all || fields.contains(prefix + record.name + ".*");
  for (std::size_t i = 0; i < record.variables.size(); ++i) {
    const std::string field = prefix + record.name + "." + record.variables[i].name;
    all = all || fields.contains(field + "+");
    if (all || fields.contains(field)) found.insert(i);
  }
  return found;
}

}  // namespace

bool has_field_scanner() {
  return std::filesystem::exists(installed_path("libexec/ballast") / "field-scanner");
}

FieldUse find_field_use(const Description& model, const Sources& sources) {
  const json scanned = scan(sources);
  FieldUse use{.needed = std::vector<std::set<std::size_t>>(model.messages.size())};
  scanned.at("error").get_to(use.doubt);
  const json functions = scanned.value("functions", json::object());
  // What is declared outside any function, such as a union, holds for all.
  const json outside = functions.value("*", json::object()).value("reads", json::array());
  for (std::size_t i = 0; i < model.functions.size(); ++i) {
    const Function& function = model.functions[i];
    const bool unsure = !use.doubt.empty() || (function.name != "idle" && !functions.contains(function.name));
    std::vector<std::string> roots = rules_of(model, i);
    roots.push_back(function.name);
    Touched touched = touched_from(roots, functions);
    for (const json& field : outside) touched.reads.insert(field.get<std::string>());
    const Record& memory = model.agents[function.agent].memory;
    FunctionUse& own = use.functions.emplace_back(
        FunctionUse{variables_among(touched.reads, "xmachine_memory_", memory, unsure),
                    variables_among(touched.writes, "xmachine_memory_", memory, unsure)});
    for (std::size_t message = 0; message < model.messages.size(); ++message) {
      const bool is_input = std::ranges::count(function.inputs, message, &Input::message) > 0;
      own.message_reads.push_back(
          variables_among(touched.reads, "m_", model.messages[message], unsure && is_input));
      use.needed[message].insert(own.message_reads.back().begin(), own.message_reads.back().end());
    }
  }
  return use;
}

}  // namespace ballast::flame
