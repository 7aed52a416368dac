#include "sim/studies/sweep/study.hpp"

#include <algorithm>
#include <set>

#include "replay/scenario_settings.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"
#include "support/value_lists.hpp"

namespace ballast {
namespace {

std::vector<std::string> study_keys() {
  std::vector<std::string> keys = scenario_keys();
  keys.insert(keys.begin(), "trace");
  return keys;
}

std::vector<Setting> checked_values(const YamlValue& entry) {
  std::vector<Setting> values = values_in(entry);
  std::set<std::string> seen;
  std::erase_if(values, [&](const Setting& value) { return !seen.insert(value.value).second; });
  for (const Setting& value : values) {
    if (value.key != "trace") static_cast<void>(ScenarioRequest({&value, 1}));
  }
  return values;
}

}  // namespace

Study::Study(const std::filesystem::path& path) : text_(read_text(path, largest_yaml_bytes)) {
  const YamlValue document = read_yaml(path);
  const std::vector<YamlValue>& entries = entries_of(document);
  const std::vector<std::string> keys = study_keys();
  double cases = 1;
  for (const YamlValue& entry : entries) {
    const Setting& given = entry.setting;
    if (std::ranges::find(keys, given.key) == keys.end())
      throw InputError(given.source, fmt::format("a study has no key named {}", quote(given.key)),
                       suggest(given.key, keys));
    cases *= static_cast<double>(values_in(entry).size());
    if (cases > most_cases) {
      throw InputError(
          given.source,
          fmt::format("this brings the study to {:.0f} cases, past the limit of {}", cases, most_cases),
          "use fewer values, or let 'ballast tune' search them");
    }
  }

  for (const std::string& key : keys) {
    const auto entry = std::ranges::find(entries, key, [](const YamlValue& one) { return one.setting.key; });
    if (entry != entries.end()) {
      cases_ *= values_by_key_.emplace_back(checked_values(*entry)).size();
    } else if (key == "trace" || key == "platform" || key == "ranks") {
      throw InputError({path}, fmt::format("the study has no '{}'", key),
                       "it needs the keys trace, platform and ranks, each with a value or a list");
    }
  }
}

std::vector<Setting> Study::settings_of(std::size_t index) const {
  return combination(values_by_key_, index);
}

std::vector<std::string> Study::varied_keys() const {
  std::vector<std::string> keys;
  for (const std::vector<Setting>& values : values_by_key_) {
    if (values.size() > 1) keys.push_back(values[0].key);
  }
  return keys;
}

}  // namespace ballast
