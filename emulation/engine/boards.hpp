#pragma once

// The live engine's halo exchange: each message goes to the ranks that may read it.

#include "emulation/engine/rank_state.hpp"

namespace ballast {

/// A rank's message boards, and their delivery to other ranks.
class Boards {
 public:
  explicit Boards(RankState& rank);

  [[nodiscard]] std::vector<MessageBoard>& all() { return boards_; }
  /// What this rank has sent along each of the model's links in this step.
  [[nodiscard]] const std::vector<double>& link_messages() const { return link_messages_; }

  /// Empties the boards and posts the step's receives.
  void begin_step();
  /// Sends and receives the boards that `phase` has posted to.
  void exchange(std::size_t phase);

 private:
  /// Calls `visit(cell, first_message, count)` for each run of this rank's messages that come from one cell.
  template <class Visit>
  void visit_posts(std::size_t board, Visit visit) const;
  void count_link_messages(std::size_t board);
  /// Each gives the messages for each rank.
  [[nodiscard]] std::vector<std::string> pack_by_zone(std::size_t board);
  [[nodiscard]] std::vector<std::string> pack_by_address(std::size_t board);
  void send_filtered(std::size_t board);
  void broadcast(std::size_t board);
  [[nodiscard]] std::vector<Rank> peers_for(std::size_t board);
  [[nodiscard]] std::size_t likely_bytes(std::size_t board, Rank sender, Rank receiver) const;
  [[nodiscard]] bool goes_to_all(std::size_t board) const;
  void send(std::size_t board, Rank peer, std::string_view messages);
  void note_size(std::size_t board, Rank sender, Rank receiver, std::size_t bytes);

  RankState& rank_;
  std::vector<MessageBoard> boards_;
  std::vector<Exchange> exchanges_;
  /// For each board, the ranks that it is exchanged with in this step.
  std::vector<std::vector<Rank>> peers_;
  std::vector<double> link_messages_;
  /// By board, sender and receiver, where an agent may post many times: the largest message so far, which
  /// both ends know.
  std::map<std::tuple<std::size_t, Rank, Rank>, std::size_t> largest_bytes_;
};

}  // namespace ballast
