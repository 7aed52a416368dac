#pragma once

#include "emulation/engine/census.hpp"
#include "emulation/engine/recorder.hpp"

namespace ballast {

/// One rank of a simulation. docs/method.md describes the step, which a replay mirrors message for message.
class Engine {
 public:
  explicit Engine(const Job& job);

  /// A collective call. Rank 0 gets the whole run's outcome.
  [[nodiscard]] Outcome run();

 private:
  void found();
  void expect_messages();
  void run_phase(std::size_t step, std::size_t phase);
  void exchange_boards(std::size_t phase);
  void send_board(std::size_t board);
  void end_step();
  void hand_over();
  void carry_out(const std::vector<Transfer>& transfers);
  void take_in(Exchange& exchange);
  [[nodiscard]] const Routes& routes(std::int32_t reach);
  [[nodiscard]] std::vector<Rank> peers_for(std::size_t board);
  [[nodiscard]] std::size_t likely_board_bytes(std::size_t board, Rank sender) const;
  [[nodiscard]] std::size_t likely_hand_over_bytes(Rank sender) const;
  [[nodiscard]] Outcome collect_outcome() const;

  World world_;
  Model model_;
  Policy policy_;
  Recorder recorder_;

  Population population_;
  Directory directory_;
  std::vector<double> agents_of_rank_;

  // What follows lasts for one step.
  std::vector<MessageBoard> boards_;
  std::vector<Deeds> deeds_;
  Records<AgentHead> newborn_;
  std::map<std::int32_t, Routes> routes_by_reach_;
  std::vector<Exchange> board_exchanges_;
  Exchange hand_over_{Channel::hand_over};
};

}  // namespace ballast
