#include "support/yaml_settings.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <map>
#include <sstream>
#include <utility>

#include "support/text.hpp"
#include "support/text_reader.hpp"

namespace ballast {
namespace {

constexpr std::size_t deepest_nesting = 8;
/// Aliases let a small file stand for a huge one.
constexpr std::size_t most_values = 200'000;
constexpr std::size_t most_text_bytes = 16 * largest_yaml_bytes;
constexpr const char* expected_form = "write one 'key: value' on each line";

std::size_t line_of(const YAML::Mark& mark) {
  return mark.line < 0 ? 0 : static_cast<std::size_t>(mark.line) + 1;
}

/// A quick look before the nodes are built. At a stray comma after a document, yaml-cpp 0.7 would find empty
/// documents for ever.
class DocumentWatch : public YAML::EventHandler {
 public:
  explicit DocumentWatch(std::filesystem::path path) : path_(std::move(path)) {}

 private:
  using Mark = const YAML::Mark&;
  using Text = const std::string&;

  void OnDocumentStart(Mark mark) override {
    if (std::exchange(last_start_, mark.pos) == mark.pos)
      throw YAML::ParserException(mark, "a stray comma or bracket");
  }
  void OnDocumentEnd() override {}
  void OnNull(Mark mark, YAML::anchor_t) override { count(mark); }
  void OnAlias(Mark mark, YAML::anchor_t) override { count(mark); }
  void OnScalar(Mark mark, Text, YAML::anchor_t, Text) override { count(mark); }
  void OnSequenceStart(Mark, Text, YAML::anchor_t, YAML::EmitterStyle::value) override {}
  void OnSequenceEnd() override {}
  void OnMapStart(Mark, Text, YAML::anchor_t, YAML::EmitterStyle::value) override {}
  void OnMapEnd() override {}

  void count(Mark mark) {
    if (++values_ > most_values)
      throw InputError({path_, line_of(mark)},
                       fmt::format("the file is past the limit of {} values", most_values),
                       "use fewer values");
  }

  std::filesystem::path path_;
  std::size_t values_ = 0;
  int last_start_ = -1;
};

std::vector<YAML::Node> all_documents(const std::filesystem::path& path) {
  const std::string text = with_plain_spaces(read_text(path, largest_yaml_bytes));
  std::istringstream stream(text);
  YAML::Parser parser(stream);
  for (DocumentWatch watch(path); parser.HandleNextDocument(watch);) {
  }
  return YAML::LoadAll(text);
}

YAML::Node load_document(const std::filesystem::path& path) {
  std::vector<YAML::Node> documents;
  try {
    for (const YAML::Node& document : all_documents(path)) {
      if (!document.IsNull()) documents.push_back(document);
    }
  } catch (const YAML::Exception& error) {
    throw InputError({path, line_of(error.mark)}, "this is not valid YAML: " + error.msg, expected_form);
  }
  if (documents.empty()) throw InputError({path}, "the file has no settings", expected_form);
  if (documents.size() > 1) {
    throw InputError({path, line_of(documents[1].Mark())}, "a second YAML document starts here", "keep one");
  }
  return documents[0];
}

/// In braces, YAML takes "price: 11,500" for a price of 11 and a key "500".
bool continues_number(const YamlValue& map, const YAML::Node& key, const YAML::Node& value) {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  if (map.items.empty() || !value.IsNull() || key.Scalar().empty()) return false;
  const std::string& before = map.items.back().setting.value;
  return !before.empty() && is_digit(before.back()) && is_digit(key.Scalar()[0]);
}

class Unpacker {
 public:
  // NOLINTNEXTLINE(misc-no-recursion): bounded by deepest_nesting.
  YamlValue unpack(const YAML::Node& node, const std::string& key, const Source& source, std::size_t depth) {
    YamlValue value{.setting = {key, node.Scalar(), source}};
    count(value.setting, depth);
    if (node.IsScalar()) value.kind = YamlValue::Kind::text;
    if (!node.IsSequence() && !node.IsMap()) return value;

    value.kind = node.IsMap() ? YamlValue::Kind::map : YamlValue::Kind::list;
    std::map<std::string, std::size_t> first_lines;
    for (const auto& entry : node) {
      if (node.IsSequence()) {
        value.items.push_back(unpack(entry, key, {source.file, line_of(entry.Mark())}, depth + 1));
        continue;
      }
      if (continues_number(value, entry.first, entry.second)) {
        count({.value = entry.first.Scalar(), .source = source}, depth);
        value.items.back().setting.value += "," + entry.first.Scalar();
        continue;
      }
      const Source place{source.file, line_of(entry.first.Mark())};
      const std::string name = canonical_name(entry.first.Scalar());
      if (const auto [first, is_new] = first_lines.emplace(name, place.line); !is_new) {
        throw InputError(place, fmt::format("{} is already set on line {}", quote(name), first->second),
                         "remove one of the two");
      }
      value.items.push_back(unpack(entry.second, name, place, depth + 1));
    }
    return value;
  }

 private:
  void count(const Setting& setting, std::size_t depth) {
    text_bytes_ += setting.key.size() + setting.value.size();
    if (depth > deepest_nesting) {
      throw InputError(setting.source,
                       fmt::format("values nest deeper than the limit of {}", deepest_nesting),
                       "flatten the lists");
    }
    if (++values_ > most_values || text_bytes_ > most_text_bytes) {
      throw InputError(
          setting.source,
          fmt::format("with its aliases written out, the file is past the limit of {} values or {} MiB",
                      most_values, most_text_bytes >> 20),
          "use fewer values");
    }
  }

  std::size_t values_ = 0;
  std::size_t text_bytes_ = 0;
};

}  // namespace

std::filesystem::path path_in(const Setting& setting) {
  const std::filesystem::path beside =
      std::filesystem::path(setting.source.file).parent_path() / setting.value;
  std::error_code ignored;
  return std::filesystem::is_regular_file(beside, ignored) ? beside : std::filesystem::path(setting.value);
}

const Setting& YamlValue::single() const {
  if (kind == Kind::text) return setting;
  throw InputError(setting.source, fmt::format("{} needs a single value", quote(setting.key)), expected_form);
}

YamlValue read_yaml(const std::filesystem::path& path) {
  const YAML::Node document = load_document(path);
  return Unpacker().unpack(document, "", {path, line_of(document.Mark())}, 0);
}

const std::vector<YamlValue>& entries_of(const YamlValue& map) {
  if (map.kind == YamlValue::Kind::map) return map.items;
  throw InputError(map.setting.source, "this is not a list of settings", expected_form);
}

std::vector<Setting> read_yaml_settings(const std::filesystem::path& path) {
  const YamlValue document = read_yaml(path);
  std::vector<Setting> settings;
  for (const YamlValue& entry : entries_of(document)) settings.push_back(entry.single());
  return settings;
}

}  // namespace ballast
