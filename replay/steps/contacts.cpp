#include "replay/steps/contacts.hpp"

#include <algorithm>
#include <utility>

namespace ballast {

Contacts::Contacts(const EngineCosts& costs, double speed_flops_per_s, const Interconnect& network,
                   std::size_t ranks)
    : costs_(&costs), speed_flops_per_s_(speed_flops_per_s), network_(&network), peers_(ranks) {}

void Contacts::connect(std::span<const Message> pairs, Activity activity, std::vector<Stage>& stages) {
  if (!matter()) return;
  std::vector<double> of_rank(peers_.size());
  std::vector<double> of_host(network_->hosts());
  const auto meet = [&](Rank rank, Rank peer) {
    const auto place = std::ranges::lower_bound(peers_[rank], peer);
    if (place != peers_[rank].end() && *place == peer) return;
    peers_[rank].insert(place, peer);
    ++of_rank[rank];
    ++of_host[network_->host_of(rank)];
  };
  for (const Message& pair : pairs) {
    if (network_->host_of(pair.from) == network_->host_of(pair.to)) continue;
    meet(pair.from, pair.to);
    meet(pair.to, pair.from);
  }
  if (std::ranges::max(of_rank) == 0) return;
  Stage wait{.kind = Stage::Kind::pause, .activity = activity};
  for (Rank rank = 0; rank < peers_.size(); ++rank) {
    const double turns =
        std::max(of_rank[rank], of_host[network_->host_of(rank)] / costs_->connections_at_once);
    wait.pause_s.push_back(of_rank[rank] > 0 ? turns * costs_->connection_s : 0);
  }
  stages.push_back(std::move(wait));
}

void Contacts::connect_to_root(std::vector<Stage>& stages) {
  if (std::exchange(root_is_connected_, true) || costs_->connection_s == 0) return;
  Stage wait{.kind = Stage::Kind::pause,
             .activity = Activity::communication,
             .pause_s = std::vector<double>(peers_.size())};
  for (Rank rank = 0; rank < peers_.size(); ++rank) {
    if (network_->host_of(rank) != 0 && !std::ranges::binary_search(peers_[0], rank))
      wait.pause_s[0] += costs_->connection_s;
  }
  stages.push_back(std::move(wait));
}

void Contacts::handle(std::span<const Message> messages, std::vector<Stage>& stages) const {
  if (messages.empty() ||
      (costs_->message_s + costs_->byte_s + costs_->stack_fraction + costs_->polling_s == 0))
    return;
  Stage work{.activity = Activity::communication, .flops = std::vector<double>(peers_.size())};
  for (const Message& message : messages) {
    const bool is_far = network_->host_of(message.from) != network_->host_of(message.to);
    const double end_s =
        costs_->message_s + (is_far ? costs_->stack_fraction * network_->typical.far_hop_s : 0);
    for (const Rank rank : {message.from, message.to}) {
      const double polled = std::max(0.0, static_cast<double>(peers_[rank].size()) - costs_->free_peers);
      work.flops[rank] += message.count * speed_flops_per_s_ * (end_s + costs_->polling_s * polled) +
                          message.bytes * speed_flops_per_s_ * costs_->byte_s;
    }
  }
  stages.push_back(std::move(work));
}

}  // namespace ballast
