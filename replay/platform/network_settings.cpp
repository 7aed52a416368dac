#include "replay/platform/network_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/choice.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

// SimGrid 3.32's own defaults. A test holds them to smpirun.
constexpr const char* default_bandwidth_factors =
    "65472:0.940694;15424:0.697866;9376:0.58729;5776:1.08739;3484:0.77493;1426:0.608902;732:0.341987;"
    "257:0.338112;0:0.812084";
constexpr const char* default_latency_factors =
    "65472:11.6436;15424:3.48845;9376:2.59299;5776:2.18796;3484:1.88101;1426:1.61075;732:1.9503;"
    "257:1.95341;0:2.01467";

constexpr std::array<Choice<bool>, 8> switches{{{"yes", true},
                                                {"no", false},
                                                {"on", true},
                                                {"off", false},
                                                {"true", true},
                                                {"false", false},
                                                {"1", true},
                                                {"0", false}}};

std::string present_name(std::string key) {
  std::ranges::replace(key, '_', '-');
  if (key.ends_with("-thres")) key += 'h';
  // The names since SimGrid 3.34.
  if (key == "network/bandwidth-factor") return "smpi/bw-factor";
  if (key == "network/latency-factor") return "smpi/lat-factor";
  return key;
}

/// A number, with one of SimGrid's units of time or none.
std::optional<double> parse_time_s(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 9> units{{{"ps", 1e-12},
                                                                      {"ns", 1e-9},
                                                                      {"us", 1e-6},
                                                                      {"ms", 1e-3},
                                                                      {"s", 1},
                                                                      {"m", 60},
                                                                      {"h", 3600},
                                                                      {"d", 86'400},
                                                                      {"w", 604'800}}};
  text = trim(text);
  for (const auto& [unit, seconds] : units) {
    if (!text.ends_with(unit)) continue;
    const std::optional<double> count = parse_number(text.substr(0, text.size() - unit.size()));
    return count ? std::optional(*count * seconds) : std::nullopt;
  }
  return parse_number(text);
}

/// One plain number holds for all sizes.
SizeTable factors(Setting setting) {
  if (parse_number(setting.value)) setting.value.insert(0, "0:");
  return SizeTable(setting, 1);
}

double number(const Setting& setting, double least = 0) {
  return read_number(setting.key, setting.value, {least, 1e30}, setting.source);
}

/// Applies one setting and returns its value for SimGrid, or nothing if Ballast has no use for it.
std::optional<std::string> apply(const Setting& setting, NetworkSettings& network) {
  const std::string& key = setting.key;
  if (key == "smpi/bw-factor") {
    network.bandwidth_factor = factors(setting);
    if (network.bandwidth_factor.least_constant() > 0) return network.bandwidth_factor.text();
    throw InputError(setting.source, "a bandwidth factor is 0", "make every factor positive");
  }
  if (key == "smpi/lat-factor") return (network.latency_factor = factors(setting)).text();
  if (SizeTable* table = network.overheads.table_for(key)) return (*table = SizeTable(setting)).text();
  if (key == "smpi/send-is-detached-thresh") {
    return fmt::format("{:.0f}", network.detached_below_bytes = std::min(number(setting), 2e9));
  }
  if (key == "smpi/async-small-thresh")
    return fmt::format("{:.0f}", network.eager_below_bytes = std::min(number(setting), 2e9));
  if (key == "network/TCP-gamma") return fmt::format("{}", network.tcp_window_bytes = number(setting, -1));
  if (key == "network/weight-S") return fmt::format("{}", network.link_weight_bytes = number(setting));
  if (key == "network/loopback-bw") return fmt::format("{}", number(setting, 1e-9));
  if (key == "network/loopback-lat") return fmt::format("{}", number(setting));
  if (key == "network/crosstraffic") {
    const bool on = choose(switches, "setting of network/crosstraffic", setting.value, setting.source).value;
    if (!on) network.cross_traffic_fraction = 0;
    return on ? "yes" : "no";
  }
  return std::nullopt;
}

}  // namespace

SizeTable::SizeTable(const Setting& setting, std::optional<double> below_first) : below_first_(below_first) {
  for (const std::string_view row : split(setting.value, ';')) {
    if (trim(row).empty()) continue;
    std::vector<std::optional<double>> numbers;
    std::ranges::transform(split(row, ':'), std::back_inserter(numbers), parse_time_s);
    if (numbers.size() < 2 || !std::ranges::all_of(numbers, &std::optional<double>::has_value)) {
      throw InputError(setting.source, fmt::format("{} has the part {}", setting.key, quote(row)),
                       "write it as size:value;size:value, with plain numbers or times such as 2us");
    }
    numbers.resize(3);
    rows_.push_back({numbers[0].value_or(0), numbers[1].value_or(0), numbers[2].value_or(0)});
  }
  std::ranges::stable_sort(rows_, {}, &Row::above_bytes);
}

double SizeTable::least_constant() const {
  return rows_.empty() ? 0 : std::ranges::min(rows_, {}, &Row::constant).constant;
}

double SizeTable::at(double bytes) const {
  if (rows_.empty()) return below_first_.value_or(0);
  if (below_first_ && bytes <= rows_[0].above_bytes) return *below_first_;
  const Row* row = rows_.data();
  while (row != &rows_.back() && bytes > row[1].above_bytes) ++row;
  return std::max(0.0, row->constant + row->per_byte * bytes);
}

std::string SizeTable::text() const {
  // SimGrid would read a size of 4e+05 as 4.
  std::vector<std::string> parts;
  parts.reserve(rows_.size());
  for (const Row& row : rows_)
    parts.push_back(fmt::format("{:.0f}:{}:{}", row.above_bytes, row.constant, row.per_byte));
  return join(parts, ";");
}

std::string SizeTable::factors_text(double scale) const {
  std::vector<std::string> parts;
  if (rows_.empty() || rows_[0].above_bytes > 0)
    parts.push_back(fmt::format("0:{:.6g}", scale * below_first_.value_or(1)));
  for (const Row& row : rows_)
    parts.push_back(fmt::format("{:.0f}:{:.6g}", row.above_bytes, scale * row.constant));
  return join(parts, ";");
}

SizeTable* Overheads::table_for(std::string_view key) {
  const auto index = std::ranges::find(keys, key) - keys.begin();
  return std::array<SizeTable*, 4>{&send_s, &isend_s, &receive_s, nullptr}.at(index);
}

NetworkSettings::NetworkSettings()
    : bandwidth_factor({"", default_bandwidth_factors}, 1),
      latency_factor({"", default_latency_factors}, 1) {}

NetworkSettings read_network_settings(const std::vector<Setting>& config, std::vector<std::string>& notes) {
  NetworkSettings network;
  std::vector<std::string> renamed;
  std::vector<std::string> unused;
  for (const Setting& given : config) {
    const Setting setting{present_name(given.key), given.value, given.source};
    if (setting.key == "network/model") {
      if (setting.value != "SMPI") {
        notes.push_back(fmt::format("The platform asks for the network model {}; Ballast uses SMPI.",
                                    quote(setting.value)));
      }
    } else if (const std::optional<std::string> value = apply(setting, network)) {
      network.simgrid_config.emplace_back(setting.key, *value);
      if (setting.key != given.key && !given.key.starts_with("network/"))
        renamed.push_back(fmt::format("{} as {}", given.key, setting.key));
    } else {
      unused.push_back(given.key);
    }
  }
  if (!renamed.empty())
    notes.push_back(fmt::format("Old <config> keys were upgraded on reading: {}.", join(renamed)));
  if (!unused.empty())
    notes.push_back(fmt::format("These <config> keys are old or not used here: {}.", join(unused)));
  return network;
}

}  // namespace ballast
