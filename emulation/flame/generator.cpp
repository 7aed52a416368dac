#include "emulation/flame/generator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/text.hpp"

namespace ballast::flame {

namespace {

std::string capitals(std::string name) {
  for (char& letter : name) letter = static_cast<char>(std::toupper(letter));
  return name;
}

std::string type_of(const Variable& variable) { return variable.type + (variable.dynamic ? "_array" : ""); }

/// So that the compiler's complaints name the model's own file and line.
std::string line_mark(const Source& source) {
  std::string file;
  for (const char letter : source.file)
    file += letter == '"' || letter == '\\' || letter == '\n' ? '?' : letter;
  return fmt::format("#line {} \"{}\"\n", source.line, file);
}

std::string structure(const std::string& name, const Record& record) {
  std::string code = fmt::format("typedef struct {} {{\n", name);
  for (const Variable& variable : record.variables) {
    code += fmt::format("{}  {} {}{};\n", line_mark(variable.source), type_of(variable), variable.name,
                        variable.length > 0 ? fmt::format("[{}]", variable.length) : "");
  }
  return code + fmt::format("}} {0};\n_Static_assert(sizeof({0}) == {1}, \"the layout of {0}\");\n", name,
                            record.bytes);
}

/// FLAME passes a data type by value to a new agent or message, but by address into an array.
enum class Passing { by_value, by_address };

std::string parameters(const Record& record, Passing passing, std::vector<std::string> list = {}) {
  for (const Variable& variable : record.variables) {
    const bool is_pointer = variable.dynamic || variable.length > 0 ||
                            (variable.record != nullptr && passing == Passing::by_address);
    list.push_back(fmt::format("{}{} new_{}", type_of(variable), is_pointer ? "*" : "", variable.name));
  }
  return list.empty() ? "void" : join(list);
}

/// Copies a variable deeply into `to`, from the address of it or of its first element.
std::string copying(const Variable& variable, const std::string& from) {
  const std::string to = "to->" + variable.name;
  if (variable.dynamic) return fmt::format("  copy_{}_array({}, &{});\n", variable.type, from, to);
  if (variable.record == nullptr) return fmt::format("  memcpy(&{0}, {1}, sizeof {0});\n", to, from);
  return fmt::format("  copy_{0}_static_array(({0}*){1}, ({0}*)&{2}, {3});\n", variable.type, from, to,
                     std::max<std::size_t>(variable.length, 1));
}

std::string copying_parameters(const Record& record, Passing passing) {
  std::string code;
  for (const Variable& variable : record.variables) {
    const bool is_pointer = variable.dynamic || variable.length > 0 ||
                            (variable.record != nullptr && passing == Passing::by_address);
    code += copying(variable, fmt::format("{}new_{}", is_pointer ? "" : "&", variable.name));
  }
  return code;
}

std::string adder(const Record& type) {
  return fmt::format("void add_{}({})", type.name,
                     parameters(type, Passing::by_address, {type.name + "_array* list"}));
}

std::string data_type_functions(const Record& type) {
  std::string frees;
  std::string copies;
  for (const Variable& variable : type.variables) {
    copies += copying(variable, "&from->" + variable.name);
    if (variable.dynamic) {
      frees += fmt::format("  free_{}_array(&item->{});\n", variable.type, variable.name);
    } else if (variable.record != nullptr) {
      frees += fmt::format("  free_{0}_static_array(({0}*)&item->{1}, {2});\n", variable.type, variable.name,
                           std::max<std::size_t>(variable.length, 1));
    }
  }
  // The new element is filled first, since its values may lie in the list that is about to grow.
  return fmt::format(
      "BALLAST_DEFINE_DATA_TYPE({0})\nvoid free_{0}({0}* item) {{\n{1}}}\nvoid copy_{0}({0}* from, {0}* to) "
      "{{\n{2}}}\n"
      "{3} {{\n  struct {0} made = {{}}, *to = &made;\n{4}  memcpy(ballast_append(list, sizeof made), to, "
      "sizeof made);\n}}\n",
      type.name, frees, copies, adder(type), copying_parameters(type, Passing::by_address));
}

std::string maker(const std::string& type, const std::string& function, const Record& record,
                  const char* call, std::size_t index) {
  return fmt::format(
      "void {}({}) {{\n  {} made, *to = memset(&made, 0, sizeof made);\n{}  "
      "ballast_host->{}(ballast_host->self, {}, to);\n}}\n",
      function, parameters(record, Passing::by_value), type, copying_parameters(record, Passing::by_value),
      call, index);
}

/// FLAME's older way to an agent's memory: get_NAME() and set_NAME(value), for whichever type is running.
std::string accessors(const Description& model, bool with_bodies) {
  std::map<std::string, std::vector<std::pair<std::string, const Variable*>>> uses;
  for (const AgentType& agent : model.agents) {
    for (const Variable& variable : agent.memory.variables)
      uses[variable.name].emplace_back("current_xmachine_" + agent.memory.name, &variable);
  }
  std::string code;
  for (const auto& [name, owners] : uses) {
    const Variable& first = *owners[0].second;
    std::string gets;
    std::string sets;
    for (const auto& [agent, variable] : owners) {
      if (variable->is_number() != first.is_number()) continue;
      gets +=
          fmt::format("  if ({0}) return {1}{0}->{2};\n", agent, first.is_number() ? "" : "(void*)&", name);
      sets += fmt::format("  if ({0}) {0}->{1} = value;\n", agent, name);
    }
    if (name == "time") continue;  // get_time is the clock.
    code += fmt::format("{}{} get_{}(void){}\n", type_of(first), first.is_number() ? "" : "*", name,
                        with_bodies ? " {\n" + gets + "  return 0;\n}" : ";");
    if (first.is_number())
      code +=
          fmt::format("void set_{}({} value){}\n", name, first.type, with_bodies ? " {\n" + sets + "}" : ";");
  }
  return code;
}

std::string condition_name(std::size_t function) { return fmt::format("ballast_condition_{}", function); }
std::string filter_name(std::size_t function, std::size_t input) {
  return fmt::format("ballast_filter_{}_{}", function, input);
}
std::string key_name(std::size_t function, std::size_t input) {
  return fmt::format("ballast_key_{}_{}", function, input);
}

std::string function_table(const Description& model) {
  std::string code;
  std::string rows;
  const auto entry = [&](const Rule& rule, const char* result, const std::string& name) -> std::string {
    if (rule.code.empty()) return "0";
    code += fmt::format("{} {}();\n", result, name);
    return name;
  };
  for (std::size_t i = 0; i < model.functions.size(); ++i) {
    const Function& function = model.functions[i];
    std::string inputs;
    for (std::size_t input = 0; input < function.inputs.size(); ++input) {
      inputs +=
          fmt::format("{{{}, {}}}, ", entry(function.inputs[input].filter, "int", filter_name(i, input)),
                      entry(function.inputs[input].sort_key, "double", key_name(i, input)));
    }
    const std::string condition = entry(function.condition, "int", condition_name(i));
    code += fmt::format("static const struct ballast_flame_input ballast_inputs_{}[] = {{{}{{0}}}};\n", i,
                        inputs);
    rows += fmt::format("  {{{}, {}, ballast_inputs_{}}},\n", function.name, condition, i);
  }
  return code + "static const struct ballast_flame_function ballast_functions[] = {\n" + rows + "  {0}};\n";
}

}  // namespace

std::string model_header(const Description& model) {
  // With FLAME's own guard, a header.h that it left beside the model adds nothing.
  std::string code = "#ifndef _HEADER_H\n#define _HEADER_H\n#include <flame_support.h>\n";
  for (const Record& type : model.data_types)
    code += structure(type.name, type) +
            fmt::format("BALLAST_DECLARE_DATA_TYPE({})\n{};\n", type.name, adder(type));
  std::string pointers;
  for (const AgentType& agent : model.agents) {
    const Record& memory = agent.memory;
    code += structure("xmachine_memory_" + memory.name, memory);
    code += fmt::format("extern xmachine_memory_{0}* current_xmachine_{0};\nvoid add_{0}_agent({1});\n",
                        memory.name, parameters(memory, Passing::by_value));
    pointers += fmt::format("  xmachine_memory_{0}* xmachine_{0};\n", memory.name);
  }
  code += "typedef struct xmachine {\n" + pointers + "} xmachine;\nextern xmachine* current_xmachine;\n";
  for (const Record& message : model.messages) {
    code += structure("m_" + message.name, message);
    code += fmt::format(
        "extern m_{0}* {0}_message;\nvoid add_{0}_message({2});\nm_{0}* get_first_{0}_message(void);\nm_{0}* "
        "get_next_{0}_message(m_{0}* current);\n"
        "#define START_{1}_MESSAGE_LOOP for ({0}_message = get_first_{0}_message(); {0}_message; {0}_message "
        "= get_next_{0}_message({0}_message)) {{\n"
        "#define FINISH_{1}_MESSAGE_LOOP }}\n",
        message.name, capitals(message.name), parameters(message, Passing::by_value));
  }
  for (const Function& function : model.functions)
    code += line_mark(function.source) + fmt::format("int {}(void);\n", function.name);
  code += accessors(model, false);
  for (const Variable& constant : model.constants.variables) {
    code += fmt::format(
        "extern {0} FLAME_environment_variable_{1};\n#define FLAME_get_environment_variable_{1}() "
        "(({0})FLAME_environment_variable_{1})\n"
        "#define {2} (({0})FLAME_environment_variable_{1})\n",
        constant.type, constant.name, capitals(constant.name));
  }
  return code + "#endif\n";
}

std::string agent_header(const AgentType& agent) {
  std::string code;
  for (const Variable& variable : agent.memory.variables)
    code += fmt::format("#define {} (current_xmachine_{}->{})\n", capitals(variable.name), agent.memory.name,
                        variable.name);
  return code;
}

std::string rules_source(const Description& model) {
  std::string code = "#include \"header.h\"\n" + accessors(model, true);
  for (std::size_t i = 0; i < model.functions.size(); ++i) {
    const Function& function = model.functions[i];
    const auto define = [&](const Rule& rule, const std::string& head) {
      if (!rule.code.empty())
        code += fmt::format("{}{} {{ return {}; }}\n", line_mark(rule.source), head, rule.code);
    };
    const std::string agent = fmt::format("xmachine_memory_{}* a", model.agents[function.agent].memory.name);
    define(function.condition, fmt::format("int {}({})", condition_name(i), agent));
    for (std::size_t input = 0; input < function.inputs.size(); ++input) {
      const std::string message = fmt::format("m_{}* m", model.messages[function.inputs[input].message].name);
      define(function.inputs[input].filter,
             fmt::format("int {}({}, {})", filter_name(i, input), agent, message));
      define(function.inputs[input].sort_key, fmt::format("double {}({})", key_name(i, input), message));
    }
  }
  return code;
}

std::vector<std::string> rules_of(const Description& model, std::size_t function) {
  std::vector<std::string> names{condition_name(function)};
  for (std::size_t input = 0; input < model.functions[function].inputs.size(); ++input)
    names.insert(names.end(), {filter_name(function, input), key_name(function, input)});
  return names;
}

std::string glue_source(const Description& model) {
  std::string code =
      "#include <flame_glue.h>\n#include \"header.h\"\nextern const struct ballast_flame_host* "
      "ballast_host;\nextern unsigned long long ballast_blocks;\n"
      "static xmachine ballast_running;\nxmachine* current_xmachine = &ballast_running;\n";
  for (const Record& type : model.data_types) code += data_type_functions(type);
  std::string entering;
  for (std::size_t i = 0; i < model.agents.size(); ++i) {
    const Record& memory = model.agents[i].memory;
    code += fmt::format("xmachine_memory_{0}* current_xmachine_{0};\n", memory.name);
    code += maker("xmachine_memory_" + memory.name, "add_" + memory.name + "_agent", memory, "spawn", i);
    entering += fmt::format(
        "  ballast_running.xmachine_{0} = current_xmachine_{0} = ballast_type == {1} ? ballast_memory : 0;\n",
        memory.name, i);
  }
  for (std::size_t i = 0; i < model.messages.size(); ++i) {
    const Record& message = model.messages[i];
    code += maker("m_" + message.name, "add_" + message.name + "_message", message, "post", i);
    code += fmt::format(
        "m_{0}* {0}_message;\nm_{0}* get_first_{0}_message(void) {{ return "
        "ballast_host->read(ballast_host->self, {1}); }}\n"
        "m_{0}* get_next_{0}_message(m_{0}* current) {{ return ballast_host->read(ballast_host->self, {1}); "
        "}}\n",
        message.name, i);
  }
  std::string constants;
  for (const Variable& constant : model.constants.variables) {
    code += fmt::format("{} FLAME_environment_variable_{};\n", constant.type, constant.name);
    constants += fmt::format("&FLAME_environment_variable_{}, ", constant.name);
  }
  return code + function_table(model) + "static void* const ballast_constants[] = {" + constants + "0};\n" +
         "static void ballast_enter(const struct ballast_flame_host* ballast_new_host, int ballast_type, "
         "void* ballast_memory, int ballast_iteration) {\n"
         "  ballast_host = ballast_new_host;\n  iteration_loop = ballast_iteration;\n" +
         entering +
         "}\n"
         "const struct ballast_flame_code ballast_flame_code = {ballast_enter, ballast_functions, "
         "ballast_constants, &ballast_blocks};\n";
}

}  // namespace ballast::flame
