#pragma once

// What an engine's runtime spends on messages, beside their time in the network.

#include <span>

#include "balance/interconnect.hpp"
#include "replay/engine/description.hpp"
#include "replay/steps/stage.hpp"

namespace ballast {

/// Ranks on different hosts connect when they first deal with each other, and stay connected.
class Contacts {
 public:
  /// The costs are times at this speed.
  Contacts(const EngineCosts& costs, double speed_flops_per_s, const Interconnect& network,
           std::size_t ranks);

  /// Whether connections cost anything.
  [[nodiscard]] bool matter() const { return costs_->connection_s > 0 || costs_->polling_s > 0; }
  /// Appends the wait for those of these pairs that are new.
  void connect(std::span<const Message> pairs, Activity activity, std::vector<Stage>& stages);
  /// Appends rank 0's wait to hear from every rank, the first time. Those connections are quiet afterwards.
  void connect_to_root(std::vector<Stage>& stages);
  /// Appends the work of sending and receiving.
  void handle(std::span<const Message> messages, std::vector<Stage>& stages) const;

 private:
  const EngineCosts* costs_;
  double speed_flops_per_s_;
  const Interconnect* network_;
  /// For each rank, sorted.
  std::vector<std::vector<Rank>> peers_;
  bool root_is_connected_ = false;
};

}  // namespace ballast
