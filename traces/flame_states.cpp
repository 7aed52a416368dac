#include "traces/flame_states.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/numbers.hpp"
#include "support/text.hpp"
#include "support/xml_stream.hpp"

namespace ballast {

namespace {

class StateReader : public XmlVisitor {
 public:
  StateReader(const std::filesystem::path& file, const StateVisitor& visitor)
      : file_(file), visitor_(visitor) {}

  void open(std::string_view name, const XmlAttributes& /*attributes*/, std::size_t line) override {
    const std::string tag = ++depth_ <= entry_depth_ || entry_depth_ == 0 ? canonical_name(name) : "";
    if (depth_ == 1 && tag != "states" && tag != "environment" && tag != "agents" && tag != "xagents") {
      throw InputError(
          {file_, line},
          tag == "xmodel" || tag.ends_with(":xmodel")
              ? "this is a model, not a snapshot"
              : fmt::format("this is no FLAME snapshot: it starts with {}, not 'states'", quote(name)),
          "a snapshot is a file such as 0.xml; 'ballast record MODEL --initial 0.xml' runs a model");
    }
    if (tag == "xagent" || tag == "environment" || tag == "import") {
      entry_depth_ = depth_;
      entry_ = {.source = {file_, line}};
    } else if (entry_depth_ > 0 && depth_ > entry_depth_ + 1) {
      throw InputError({file_, line}, fmt::format("{} stands inside a variable", quote(name)),
                       "write a structure or an array in braces, as in {1, 2}");
    }
  }

  void close(std::string_view name, std::string_view text, std::size_t line) override {
    if (entry_depth_ > 0 && depth_ > entry_depth_) {
      entry_.names.emplace_back(name);
      entry_.values.emplace_back(text);
      entry_.lines.push_back(line);
    } else if (depth_ == entry_depth_) {
      entry_depth_ = 0;
      finish_entry(canonical_name(name));
    } else if (canonical_name(name) == "itno" || name == "step_count") {
      visitor_.iteration(read_number("itno", text, {0, 2e9, true}, {file_, line}));
    }
    --depth_;
  }

  /// FLAME looks only at the tags that it knows, and a list of agents is none of them.
  bool forgives_open(std::string_view name, std::size_t line) override {
    if (entry_depth_ > 0) return false;
    visitor_.note(
        fmt::format("{}:{}: <{}> is never closed; it was read on, as FLAME does.", file_, line, name));
    return true;
  }

  std::vector<StateEntry> imports;

 private:
  void finish_entry(const std::string& tag) {
    if (tag == "import") return imports.push_back(entry_);
    if (tag == "environment") return visitor_.environment(entry_);
    const std::optional<std::size_t> type = entry_.find("name");
    if (!type)
      throw InputError(entry_.source, "the agent has no <name>", "give its type, as in <name>Person</name>");
    const auto at = static_cast<std::ptrdiff_t>(*type);
    entry_.type = entry_.values[*type];
    entry_.names.erase(entry_.names.begin() + at);
    entry_.values.erase(entry_.values.begin() + at);
    entry_.lines.erase(entry_.lines.begin() + at);
    visitor_.agent(entry_);
  }

  std::string file_;
  const StateVisitor& visitor_;
  std::size_t depth_ = 0;
  std::size_t entry_depth_ = 0;
  StateEntry entry_;
};

}  // namespace

std::optional<std::size_t> StateEntry::find(std::string_view name) const {
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, canonical_name(name), canonical_name);
  return found == names.end() ? std::nullopt : std::optional<std::size_t>(found - names.begin());
}

void read_flame_states(const std::filesystem::path& file, const StateVisitor& visitor) {
  StateReader reader(file, visitor);
  stream_xml(file, reader);
  for (const StateEntry& import : reader.imports) {
    const auto value = [&](const char* name) {
      if (const std::optional<std::size_t> found = import.find(name)) return import.values[*found];
      throw InputError(import.source, fmt::format("the import has no <{}>", name),
                       "give its location and type");
    };
    // An import brings agents or the environment, and no imports of its own.
    StateVisitor part{.agent = [](const StateEntry& /*entry*/) {}, .note = visitor.note};
    canonical_name(value("type")) == "environment" ? part.environment = visitor.environment
                                                   : part.agent = visitor.agent;
    const std::filesystem::path location = file.parent_path() / value("location");
    StateReader imported(location, part);
    stream_xml(location, imported);
  }
}

std::optional<double> parse_c_number(std::string_view text) {
  text = trim(text);
  return parse_number(text.ends_with('f') || text.ends_with('F') ? text.substr(0, text.size() - 1) : text);
}

}  // namespace ballast
