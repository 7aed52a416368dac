#include "support/yaml_settings.hpp"

#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <map>

#include "support/text.hpp"
#include "support/text_reader.hpp"

namespace ballast {
namespace {

constexpr std::size_t largest_file_bytes = 1 << 20;
constexpr const char* expected_form = "write one 'key: value' on each line";

std::size_t line_of(const YAML::Mark& mark) {
  return mark.line < 0 ? 0 : static_cast<std::size_t>(mark.line) + 1;
}

YAML::Node load_document(const std::filesystem::path& path) {
  std::vector<YAML::Node> documents;
  try {
    for (const YAML::Node& document : YAML::LoadAll(with_plain_spaces(read_text(path, largest_file_bytes)))) {
      if (!document.IsNull()) documents.push_back(document);
    }
  } catch (const YAML::Exception& error) {
    throw InputError({path, line_of(error.mark)}, "this is not valid YAML: " + error.msg, expected_form);
  }
  if (documents.empty()) throw InputError({path}, "the file has no settings", expected_form);
  if (documents.size() > 1) {
    throw InputError({path, line_of(documents[1].Mark())}, "a second YAML document starts here", "keep one");
  }
  if (!documents[0].IsMap()) {
    throw InputError({path, line_of(documents[0].Mark())}, "this is not a list of settings", expected_form);
  }
  return documents[0];
}

}  // namespace

std::filesystem::path path_in(const Setting& setting) {
  const std::filesystem::path beside =
      std::filesystem::path(setting.source.file).parent_path() / setting.value;
  std::error_code ignored;
  return std::filesystem::is_regular_file(beside, ignored) ? beside : std::filesystem::path(setting.value);
}

std::vector<Setting> read_yaml_settings(const std::filesystem::path& path) {
  std::vector<Setting> settings;
  std::map<std::string, std::size_t> first_lines;
  for (const auto& entry : load_document(path)) {
    const Source source{path, line_of(entry.first.Mark())};
    const std::string key = canonical_name(entry.first.Scalar());
    if (!entry.second.IsScalar()) {
      throw InputError(source, fmt::format("{} needs a single value", quote(key)), expected_form);
    }
    if (const auto [first, is_new] = first_lines.emplace(key, source.line); !is_new) {
      throw InputError(source, fmt::format("{} is already set on line {}", quote(key), first->second),
                       "remove one of the two");
    }
    settings.push_back({key, entry.second.Scalar(), source});
  }
  return settings;
}

}  // namespace ballast
