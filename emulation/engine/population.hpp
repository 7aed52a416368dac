#pragma once

// Stores a rank's agents, applies their moves, births and deaths, and packs them for sending.

#include <functional>
#include <map>
#include <string>

#include "balance/policy.hpp"
#include "emulation/model/model.hpp"

namespace ballast {

/// Packed agents, by the rank that they go to.
using Parcels = std::map<Rank, std::string>;

/// Agents that lie side by side in one cell, and the rank that they are to be on.
struct Portion {
  std::size_t cell = 0;
  std::size_t agents = 0;
  Rank to = 0;
};

/// This rank's agents, grouped by cell.
class Population {
 public:
  explicit Population(const Model& model);

  [[nodiscard]] Records<AgentHead>& agents() { return agents_; }
  [[nodiscard]] const Records<AgentHead>& agents() const { return agents_; }
  [[nodiscard]] std::size_t size() const { return agents_.size(); }

  /// Sorts the agents by cell. Call it after adding or moving any, before using what follows.
  void group();
  [[nodiscard]] const std::vector<CellId>& cells() const { return cells_; }
  /// The agents of cell i are those from `first_agent(i)` up to `first_agent(i + 1)`.
  [[nodiscard]] std::size_t first_agent(std::size_t cell) const { return starts_[cell]; }
  [[nodiscard]] std::size_t agents_in(std::size_t cell) const { return starts_[cell + 1] - starts_[cell]; }

  /// Moves the agents, drops the dead, takes in the newborn and groups them.
  void apply(const std::vector<Deeds>& deeds, const Records<AgentHead>& newborn,
             std::span<const std::size_t> parents);
  /// Each cell whole, with its destination.
  [[nodiscard]] std::vector<Portion> whole_cells(const Placement& destinations) const;
  /// Packs and removes the agents whose destination is not `self`. The portions are all agents, in order.
  [[nodiscard]] Parcels send_away(std::span<const Portion> portions, Rank self);

  /// Appends agents as they travel, and adds those that have travelled.
  void pack(std::size_t first, std::size_t count, std::string& parcel) const;
  void unpack(std::string_view parcel);
  /// The bytes of one agent and of all as they travel, and a size that few will pass.
  [[nodiscard]] std::size_t bytes_of(std::size_t agent) const {
    return model_.travelling_bytes(agents_, agent);
  }
  [[nodiscard]] double all_bytes() const;
  [[nodiscard]] std::size_t likely_agent_bytes() const;

  /// Adds up over ranks, in any order.
  [[nodiscard]] std::uint64_t checksum() const;

 private:
  const Model& model_;
  Records<AgentHead> agents_;
  Records<AgentHead> spare_;
  std::vector<CellId> cells_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace ballast
