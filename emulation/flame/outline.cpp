#include "emulation/flame/outline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "support/text.hpp"

// NOLINTBEGIN(misc-no-recursion): the reader limits the depth.
namespace ballast::flame {

namespace {

// All names are in their canonical form.
using Names = std::set<std::string>;

const Names& parts_of(const std::string& kind) {
  static const std::map<std::string, Names> parts{
      {"xmodel", {"name", "model", "environment", "xagent", "function", "message"}},
      {"model", {"file", "enabled"}},
      {"environment", {"variable", "file", "timeunit", "datatype"}},
      {"timeunit", {"name", "unit", "period"}},
      {"datatype", {"name", "variable"}},
      {"xagent", {"name", "variable", "function"}},
      {"message", {"name", "variable"}},
      {"variable", {"type", "name", "constant"}},
      {"function", {"name", "currentstate", "nextstate", "condition", "input", "output"}},
      {"input", {"messagename", "filter", "sort", "random"}},
      {"output", {"messagename"}}};
  static const Names none;
  const auto found = parts.find(kind);
  return found != parts.end() ? found->second : none;
}

std::string kind_of(const Element& element) {
  static const std::map<std::string, std::string> older_names{{"xmachineagentmodel", "xmodel"},
                                                              {"xmachine", "xagent"},
                                                              {"var", "variable"},
                                                              {"messagetype", "messagename"}};
  const std::string name = canonical_name(element.name);
  const auto found = older_names.find(name);
  return found != older_names.end() ? found->second : name;
}

/// FLAME II's <memoryAccess> says what our analysis finds by itself.
bool says_nothing(const std::string& kind) {
  static const Names kinds{"version", "author", "date", "notes", "note", "desc", "enabled", "memoryaccess"};
  return kinds.contains(kind);
}

void refuse_other_languages(const Element& element, const std::string& kind) {
  if (kind == "states")
    throw InputError(element.source, "this is a snapshot, not a model",
                     "name the model's XMML, and give this file as --initial");
  if (element.name.starts_with("gpu:") || kind == "depends" || kind == "iterationendcode")
    throw InputError(element.source, fmt::format("<{}> is not supported", element.name),
                     "Ballast reads version 2 of FLAME's XMML, not version 1 or FLAME GPU's");
}

class Outliner {
 public:
  explicit Outliner(std::vector<Element>& skipped) : skipped_(skipped) {}

  void arrange(Element& element, const std::string& kind) {
    if (parts_of(kind).empty()) return;
    std::vector<Element> parts;
    gather(element, kind, parts);
    element.children = std::move(parts);
  }

 private:
  void gather(Element& wrapper, const std::string& owner, std::vector<Element>& parts) {
    // A part's own name comes before any that an unknown tag in it holds.
    std::ranges::stable_sort(wrapper.children, {}, [](const Element& child) { return !child.is("name"); });
    for (Element& child : wrapper.children) {
      const std::string kind = kind_of(child);
      refuse_other_languages(child, kind);
      if (parts_of(owner).contains(kind)) {
        if (!child.is(kind)) child.name = kind;
        arrange(child, kind);
        parts.push_back(std::move(child));
      } else if (!says_nothing(kind)) {
        look_inside(child, owner, parts);
      }
    }
  }

  void look_inside(Element& unknown, const std::string& owner, std::vector<Element>& parts) {
    const std::size_t parts_before = parts.size();
    const std::size_t skipped_before = skipped_.size();
    gather(unknown, owner, parts);
    if (parts.size() > parts_before || (unknown.text.empty() && skipped_.size() == skipped_before)) return;
    skipped_.resize(skipped_before);
    skipped_.push_back({unknown.name, "", unknown.source});
  }

  std::vector<Element>& skipped_;
};

/// FLAME gives a function that follows an agent's closing tag to that agent.
void adopt_stray_functions(Element& model, std::vector<Element>& skipped) {
  Element* agent = nullptr;
  for (Element& part : model.children) {
    if (part.is("xagent")) agent = &part;
    if (part.is("function")) (agent != nullptr ? agent->children : skipped).push_back(part);
  }
}

}  // namespace

Element outline_of(Element document, std::vector<Element>& skipped) {
  const auto last = std::ranges::find(document.children, "xmodel", kind_of);
  if (last != document.children.end()) document.children.erase(last + 1, document.children.end());
  Outliner(skipped).arrange(document, "xmodel");
  adopt_stray_functions(document, skipped);
  return document;
}

}  // namespace ballast::flame
// NOLINTEND(misc-no-recursion)
