#include "emulation/job.hpp"

#include "support/json.hpp"

namespace ballast {
namespace {

Json settings_to_json(const std::vector<Setting>& settings) {
  Json json = Json::object();
  for (const Setting& setting : settings) json[setting.key] = setting.value;
  return json;
}

std::vector<Setting> settings_from_json(const Json& json) {
  std::vector<Setting> settings;
  for (const auto& entry : json.items()) settings.push_back({entry.key(), entry.value()});
  return settings;
}

}  // namespace

std::string encode(const Job& job) {
  const std::string trace = job.trace;
  return json_text({{"model", job.model.name},
                    {"parameters", settings_to_json(job.model.settings)},
                    {"policy", settings_to_json(job.policy)},
                    {"costs", job.costs},
                    {"reference_speed_flops_per_s", job.reference_speed_flops_per_s},
                    {"trace", std::vector<char>(trace.begin(), trace.end())}});  // A path need not be UTF-8.
}

Job decode_job(std::string_view text) {
  const Json json = Json::parse(text);
  const std::vector<char> trace = json.at("trace");
  return {.model = {json.at("model"), settings_from_json(json.at("parameters"))},
          .policy = settings_from_json(json.at("policy")),
          .costs = json.at("costs"),
          .reference_speed_flops_per_s = json.at("reference_speed_flops_per_s"),
          .trace = std::string(trace.begin(), trace.end())};
}

std::string encode(const Outcome& outcome) {
  return json_text({{"state_checksum", outcome.state_checksum}, {"agents", outcome.agents}});
}

Outcome decode_outcome(std::string_view text) {
  const Json json = Json::parse(text);
  return {json.at("state_checksum"), json.at("agents")};
}

}  // namespace ballast
