#pragma once

// The settings for a run's start, balancer and trigger, read from flags or from a file.

#include <array>
#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "support/yaml_settings.hpp"
#include "traces/header.hpp"

namespace ballast {

using Rank = std::uint32_t;
/// A rank for each cell.
using Placement = std::vector<Rank>;

enum class InitialPlacement { geometric, round_robin, phg, recorded };
enum class Ownership { cell, agent };
enum class Delivery { filtered, broadcast, to_readers };

/// How a run is laid out and balanced. Replay and the live engine read the same one.
struct Policy {
  InitialPlacement initial_placement = InitialPlacement::geometric;
  /// Blocks on each axis for the geometric start. By default the shape with the least surface.
  std::vector<std::size_t> rank_grid;
  /// A name, or the absolute path of a plug-in.
  std::string balancer = "phg";
  std::string trigger = "threshold";
  double threshold_fraction = 0.15;
  std::size_t period_steps = 10;
  std::size_t warmup_steps = 0;
  /// The steps that begin with a rebalance, in rising order, for the trigger `schedule`.
  std::vector<std::size_t> schedule;
  /// By default the trace's own cell size.
  std::optional<double> grid_size;
  double tolerance_fraction = 0.05;
  Ownership ownership = Ownership::cell;
  Delivery messages = Delivery::filtered;
  /// Whether messages carry only the fields that some function reads.
  bool data_aware = false;
  std::uint32_t seed = 1;

  [[nodiscard]] bool can_rebalance() const { return balancer != "none" && trigger != "never"; }
  /// Whether it rebalances in a way that the seed can change.
  [[nodiscard]] bool balances_by_chance() const;
  [[nodiscard]] bool has_threshold() const { return trigger == "threshold" || trigger == "overload"; }
  /// The same start, never rebalanced.
  [[nodiscard]] Policy baseline() const;
  /// With every key that cannot change the run at its default, so that equal runs have equal policies.
  [[nodiscard]] Policy essence() const;
};

/// A key of a policy, as a flag (with '-' for '_') or in a file.
struct PolicyKey {
  std::string name;
  /// Empty if its flag takes no value.
  std::string value_name;
  std::string help;
};
[[nodiscard]] std::vector<PolicyKey> policy_keys();

/// Throws an InputError for an unknown key or a bad value. A round-robin start implies agent ownership,
/// and so does a balancer that moves single agents.
[[nodiscard]] Policy policy_from(std::span<const Setting> settings);
[[nodiscard]] std::string delivery_name(Delivery delivery);
[[nodiscard]] nlohmann::ordered_json policy_to_json(const Policy& policy);

}  // namespace ballast
