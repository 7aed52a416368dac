#include "emulation/job.hpp"

#include "emulation/flame/runtime.hpp"
#include "support/bytes.hpp"

namespace ballast {
namespace {

void append_settings(std::string& bytes, const std::vector<Setting>& settings) {
  append_varint(bytes, settings.size());
  for (const Setting& setting : settings) {
    append_text(bytes, setting.key);
    append_text(bytes, setting.value);
  }
}

std::vector<Setting> take_settings(ByteReader& bytes) {
  std::vector<Setting> settings(bytes.varint());
  for (Setting& setting : settings) setting = {bytes.text(), bytes.text()};
  return settings;
}

}  // namespace

Model model_of(const Job& job) {
  const bool trims_messages = policy_from(job.policy).data_aware;
  if (!job.model.is_flame()) {
    if (trims_messages)
      throw InputError({}, "only a FLAME model's messages have fields to leave out", "drop --data-aware");
    return make_model(job.model);
  }
  Parameters parameters(job.model.settings);
  Model model = flame::make_model(job.model.flame_folder, parameters, trims_messages);
  parameters.refuse_unknown(model.name);
  model.parameters = parameters.values();
  return model;
}

std::filesystem::path in_job_folder(const char* file) {
  const char* folder = std::getenv(job_folder_variable);
  return std::filesystem::path(folder != nullptr ? folder : ".") / file;
}

std::string encode(const Job& job) {
  std::string bytes;
  append_text(bytes, job.model.name);
  append_settings(bytes, job.model.settings);
  append_text(bytes, job.model.flame_folder.native());
  append_settings(bytes, job.policy);
  append_bytes(bytes, job.costs);
  append_bytes(bytes, job.reference_speed_flops_per_s);
  append_text(bytes, job.trace.native());
  append_list(bytes, job.speeds_flops_per_s);
  job.network.append_to(bytes);
  append_list(bytes, job.first_placement);
  append_bytes(bytes, job.first_rebalance_s);
  append_text(bytes, job.snapshots.native());
  append_bytes(bytes, job.snapshot_period);
  return bytes;
}

Job decode_job(std::string_view bytes) {
  ByteReader reader(bytes);
  return {{reader.text(), take_settings(reader), {}, reader.text()},
          take_settings(reader),
          reader.value<CostKind>(),
          reader.value<double>(),
          reader.text(),
          reader.list<double>(),
          Interconnect::take_from(reader),
          reader.list<Rank>(),
          reader.value<double>(),
          reader.text(),
          reader.value<std::size_t>()};
}

std::string encode(const Outcome& outcome) {
  std::string bytes;
  append_bytes(bytes, outcome.state_checksum);
  append_list(bytes, outcome.steps);
  append_list(bytes, outcome.ranks);
  append_bytes(bytes, outcome.strays);
  return bytes;
}

Outcome decode_outcome(std::string_view bytes) {
  ByteReader reader(bytes);
  return {reader.value<std::uint64_t>(), reader.list<StepRecord>(), reader.list<RankRecord>(),
          reader.value<std::uint64_t>()};
}

}  // namespace ballast
