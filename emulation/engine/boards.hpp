#pragma once

#include "emulation/engine/rank_state.hpp"

namespace ballast {

/// A rank's message boards, and their delivery to other ranks.
class Boards {
 public:
  explicit Boards(RankState& rank);

  [[nodiscard]] std::vector<MessageBoard>& all() { return boards_; }
  /// Empties the boards and posts the step's receives.
  void begin_step();
  /// Sends and receives the boards that `phase` has posted to.
  void exchange(std::size_t phase, const std::vector<Deeds>& deeds);

 private:
  void send_filtered(std::size_t board, const std::vector<Deeds>& deeds);
  void broadcast(std::size_t board);
  [[nodiscard]] std::vector<Rank> peers_for(std::size_t board);
  [[nodiscard]] std::size_t likely_bytes(std::size_t board, Rank sender) const;

  RankState& rank_;
  std::vector<MessageBoard> boards_;
  std::vector<Exchange> exchanges_;
};

}  // namespace ballast
