#include <fmt/format.h>

#include "emulation/flame/field_use.hpp"
#include "sim/commands/options.hpp"
#include "sim/output/units.hpp"
#include "support/files.hpp"
#include "support/temporary_directory.hpp"
#include "support/text.hpp"

namespace ballast {

namespace {

std::vector<std::string> names_of(const flame::Record& record, const std::set<std::size_t>& variables) {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const std::size_t variable : variables) names.push_back(record.variables[variable].name);
  return names;
}

Json function_to_json(const flame::Description& model, const flame::Function& function,
                      const flame::FunctionUse& use) {
  const flame::Record& memory = model.agents[function.agent].memory;
  // Without the analysis, a function loads and stores every variable.
  const std::size_t accesses = 2 * memory.variables.size();
  Json json{{"name", function.name},
            {"agent", memory.name},
            {"reads", names_of(memory, use.reads)},
            {"writes", names_of(memory, use.writes)},
            {"accesses", accesses},
            {"reduction", accesses > 0 ? 1 - static_cast<double>(use.reads.size() + use.writes.size()) /
                                                 static_cast<double>(accesses)
                                       : 0},
            {"message_reads", Json::object()},
            {"posts", Json::array()}};
  for (std::size_t message = 0; message < model.messages.size(); ++message) {
    if (!use.message_reads[message].empty())
      json["message_reads"][model.messages[message].name] =
          names_of(model.messages[message], use.message_reads[message]);
  }
  for (const std::size_t message : function.outputs) json["posts"].push_back(model.messages[message].name);
  return json;
}

std::string listed(const Json& names) {
  return names.empty() ? "-" : join(names.get<std::vector<std::string>>());
}

Answer run_fields(const Arguments& arguments) {
  if (!flame::has_field_scanner())
    throw std::runtime_error(
        "fields needs libclang, but Ballast was built without it\n  install it (on Debian: libclang-dev), "
        "and build again");
  const flame::Description model = flame::read_description(arguments.text("model"));
  const TemporaryDirectory folder;
  flame::Sources sources(model, folder.path(), compiler_flags_from(arguments));
  sources.compile(false);
  const flame::FieldUse use = flame::find_field_use(model, sources);

  Answer answer{{{"model", model.name}, {"functions", Json::array()}, {"messages", Json::array()}}};
  std::vector<std::vector<std::string>> table{
      {"function", "agent", "accesses", "reads", "writes", "reduction"}};
  std::string details;
  for (std::size_t i = 0; i < model.functions.size(); ++i) {
    const flame::Function& function = model.functions[i];
    if (function.name == "idle" && use.functions[i].reads.empty()) continue;
    const Json& row =
        answer.json["functions"].emplace_back(function_to_json(model, function, use.functions[i]));
    table.push_back({function.name, row["agent"], row["accesses"].dump(), std::to_string(row["reads"].size()),
                     std::to_string(row["writes"].size()), show_percent(row["reduction"])});
    details += fmt::format("{}\n  reads   {}\n  writes  {}\n", function.name, listed(row["reads"]),
                           listed(row["writes"]));
    for (const auto& message : row["message_reads"].items())
      details += fmt::format("  of {}  {}\n", message.key(), listed(message.value()));
    if (!function.outputs.empty()) details += fmt::format("  posts   {}\n", listed(row["posts"]));
  }
  answer.text = fmt::format("{}\n\n{}\n{}\n", model.name, show_table(table), details);

  for (std::size_t i = 0; i < model.messages.size(); ++i) {
    const flame::Record& message = model.messages[i];
    std::set<std::size_t> unread;
    std::size_t needed_bytes = 0;
    for (std::size_t variable = 0; variable < message.variables.size(); ++variable)
      use.needed[i].contains(variable) ? void(needed_bytes += message.variables[variable].bytes())
                                       : void(unread.insert(variable));
    if (unread.empty()) needed_bytes = message.bytes;
    const Json& row = answer.json["messages"].emplace_back(Json{{"name", message.name},
                                                                {"bytes", message.bytes},
                                                                {"needed_bytes", needed_bytes},
                                                                {"read", names_of(message, use.needed[i])},
                                                                {"unread", names_of(message, unread)}});
    answer.text +=
        fmt::format("message {}: {} of {} bytes are needed{}\n", message.name, needed_bytes, message.bytes,
                    unread.empty() ? "" : "; nothing reads " + listed(row["unread"]));
  }
  std::vector<std::string> notes = model.notes;
  if (!use.doubt.empty()) notes.push_back(use.doubt_note());
  answer.json["notes"] = notes;
  answer.text += show_notes(notes);
  return answer;
}

}  // namespace

CommandSpec fields_command() {
  return {"fields",
          "Show which fields each function of a FLAME model reads and writes",
          "ballast fields model.xml",
          {{"model", "The model's XMML file", Option::Kind::positional}, compiler_flags_option()},
          run_fields};
}

}  // namespace ballast
