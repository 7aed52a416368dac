#include "emulation/job.hpp"

#include "support/bytes.hpp"

namespace ballast {
namespace {

void append_text(std::string& bytes, std::string_view text) {
  append_varint(bytes, text.size());
  bytes += text;
}

std::string take_text(ByteReader& bytes) { return std::string(bytes.bytes(bytes.varint())); }

void append_settings(std::string& bytes, const std::vector<Setting>& settings) {
  append_varint(bytes, settings.size());
  for (const Setting& setting : settings) {
    append_text(bytes, setting.key);
    append_text(bytes, setting.value);
  }
}

std::vector<Setting> take_settings(ByteReader& bytes) {
  std::vector<Setting> settings(bytes.varint());
  for (Setting& setting : settings) setting = {take_text(bytes), take_text(bytes)};
  return settings;
}

}  // namespace

std::string encode(const Job& job) {
  std::string bytes;
  append_text(bytes, job.model.name);
  append_settings(bytes, job.model.settings);
  append_settings(bytes, job.policy);
  append_bytes(bytes, job.costs);
  append_bytes(bytes, job.reference_speed_flops_per_s);
  append_text(bytes, job.trace.native());
  append_list(bytes, job.speeds_flops_per_s);
  job.network.append_to(bytes);
  append_list(bytes, job.first_placement);
  append_bytes(bytes, job.first_rebalance_s);
  return bytes;
}

Job decode_job(std::string_view bytes) {
  ByteReader reader(bytes);
  return {{take_text(reader), take_settings(reader)},
          take_settings(reader),
          reader.value<CostKind>(),
          reader.value<double>(),
          take_text(reader),
          reader.list<double>(),
          Interconnect::take_from(reader),
          reader.list<Rank>(),
          reader.value<double>()};
}

std::string encode(const Outcome& outcome) {
  std::string bytes;
  append_bytes(bytes, outcome.state_checksum);
  append_list(bytes, outcome.steps);
  append_list(bytes, outcome.ranks);
  return bytes;
}

Outcome decode_outcome(std::string_view bytes) {
  ByteReader reader(bytes);
  return {reader.value<std::uint64_t>(), reader.list<StepRecord>(), reader.list<RankRecord>()};
}

}  // namespace ballast
