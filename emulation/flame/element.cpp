#include "emulation/flame/element.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <pugixml.hpp>

#include "support/text.hpp"
#include "support/text_reader.hpp"
#include "support/xml_stream.hpp"

namespace ballast::flame {

namespace {

constexpr std::size_t largest_model_bytes = 16 << 20;

class ElementReader {
 public:
  explicit ElementReader(const std::filesystem::path& file)
      : name_(file), text_(read_text(file, largest_model_bytes)) {
    for (std::size_t i = 0; i < text_.size(); ++i) {
      if (text_[i] == '\n') line_ends_.push_back(static_cast<std::ptrdiff_t>(i));
    }
    // People write formulas with < in descriptions, and FLAME lets them.
    const std::string_view opening = "<description>";
    for (std::size_t at = text_.find(opening); at != std::string::npos; at = text_.find(opening, at)) {
      at += opening.size();
      const std::size_t end = text_.find("description>", at);
      if (end != std::string::npos && end >= at + 2 && text_[end - 1] == '/')
        text_.replace(at, end - 2 - at, end - 2 - at, ' ');
    }
  }

  Element read() {
    pugi::xml_document document;
    const auto parse = [&](std::size_t bytes) {
      return document.load_buffer(text_.data(), bytes, pugi::parse_default, pugi::encoding_utf8);
    };
    pugi::xml_parse_result result = parse(text_.size());
    // FLAME stops reading there.
    constexpr std::string_view end = "</xmodel>";
    if (const std::size_t at = text_.find(end); !result && at < static_cast<std::size_t>(result.offset))
      result = parse(at + end.size());
    if (!result)
      throw InputError(source_at(result.offset),
                       fmt::format("the XML is not valid: {}", result.description()),
                       "check the tags around this line");
    return element_of(document, 0);
  }

 private:
  [[nodiscard]] Source source_at(std::ptrdiff_t offset) const {
    return {name_,
            1 + static_cast<std::size_t>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin())};
  }

  // NOLINTNEXTLINE(misc-no-recursion): the depth is limited.
  [[nodiscard]] Element element_of(pugi::xml_node node, std::size_t depth) const {
    Element element{node.name(), std::string(trim(node.child_value())), source_at(node.offset_debug())};
    if (depth > deepest_xml)
      throw InputError(element.source,
                       fmt::format("elements are nested past the limit of {} levels", deepest_xml),
                       "check that each is closed");
    for (const pugi::xml_node child : node.children()) {
      if (child.type() == pugi::node_element && canonical_name(child.name()) != "description")
        element.children.push_back(element_of(child, depth + 1));
    }
    return element;
  }

  std::string name_;
  std::string text_;
  std::vector<std::ptrdiff_t> line_ends_;
};

}  // namespace

bool Element::is(std::string_view wanted) const { return canonical_name(name) == canonical_name(wanted); }

const Element* Element::find(std::string_view wanted) const {
  const auto found = std::ranges::find_if(children, [&](const Element& child) { return child.is(wanted); });
  return found == children.end() ? nullptr : &*found;
}

const Element& Element::need(std::string_view wanted) const {
  if (const Element* child = find(wanted)) return *child;
  throw InputError(source, fmt::format("<{}> has no <{}>", name, wanted), "add it");
}

std::vector<const Element*> Element::all(std::string_view wanted) const {
  std::vector<const Element*> found;
  for (const Element& child : children) {
    if (child.is(wanted)) found.push_back(&child);
  }
  return found;
}

void Element::allow(const std::vector<std::string>& names) const {
  for (const Element& child : children) {
    if (std::ranges::none_of(names, [&](const std::string& allowed) { return child.is(allowed); }))
      throw InputError(child.source, fmt::format("{} is not supported in <{}>", quote(child.name), name),
                       suggest(child.name, names));
  }
}

const std::string& Element::identifier() const {
  if (is_identifier(text)) return text;
  throw InputError(source, fmt::format("{} is no name in C", quote(text)),
                   "use letters, digits and underscores");
}

bool is_identifier(std::string_view text) {
  return !text.empty() && std::isdigit(static_cast<unsigned char>(text[0])) == 0 &&
         std::ranges::all_of(text,
                             [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; });
}

Element read_elements(const std::filesystem::path& file) { return ElementReader(file).read(); }

}  // namespace ballast::flame
