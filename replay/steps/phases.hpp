#pragma once

// A step's computing, with the exchange of its boards.

#include <map>

#include "balance/hypergraph.hpp"
#include "replay/placement/owners.hpp"
#include "replay/steps/by_axis.hpp"
#include "replay/steps/contacts.hpp"
#include "replay/steps/ghosts.hpp"
#include "replay/steps/planned_step.hpp"
#include "replay/steps/readership.hpp"
#include "replay/steps/step_window.hpp"

namespace ballast {

/// Plans the phases of the window's step, for one placement.
class Phases {
 public:
  /// Books the ranks' work and messages in `planned`. Where the ghosts are known, they are the one board's
  /// traffic.
  Phases(StepWindow& window, Delivery delivery, const Owners& owners, const Holdings& holdings,
         PlannedStep& planned, std::optional<Ghosts> ghosts = std::nullopt);

  /// For each board.
  [[nodiscard]] const std::vector<BoardTotals>& totals() const { return totals_; }
  /// All that the boards send.
  [[nodiscard]] std::vector<Message> packets() const;
  /// What each rank holds: its agents, its boards, and what others send it.
  [[nodiscard]] std::vector<double> data_bytes() const;
  /// An empty message for each pair of ranks that hand agents to each other, in order.
  [[nodiscard]] std::vector<Message> neighbours();
  /// No stage of them refers to one before the first.
  [[nodiscard]] std::vector<Stage> stages(const Contacts& contacts) const;
  /// Appends what the halos cost beyond a plain step, for so many steps that rebuild them.
  void append_rebuilds(std::uint64_t rebuilds, std::vector<Stage>& stages) const;

 private:
  const Neighbourhood& neighbourhood(std::int32_t reach);
  const Readership& readership();
  [[nodiscard]] bool goes_by_range(const BoardInfo& board) const;
  [[nodiscard]] BoardTraffic deliver(std::size_t board);
  void read(std::size_t board, const BoardTraffic& traffic, PlannedStep& planned);
  [[nodiscard]] Rounds pack(std::size_t board, BoardTraffic traffic, PlannedStep& planned);
  [[nodiscard]] Rounds with_replies(Rounds rounds, PlannedStep& planned) const;
  [[nodiscard]] std::vector<Message> with_borders(std::vector<Message> messages) const;
  /// `starts` has the position of each phase's stage so far, and `ends` that of the stage after it.
  void append_board(std::size_t board, std::span<const std::size_t> starts, std::span<const std::size_t> ends,
                    std::vector<Stage>& stages) const;

  StepWindow& window_;
  const BoardRules& rules_;
  Delivery delivery_;
  const Owners& owners_;
  const Holdings& holdings_;
  /// A row for each rank.
  LoadTable loads_;
  std::map<std::int32_t, Neighbourhood> near_by_reach_;
  std::optional<Readership> readership_;
  std::vector<Stage> work_;
  std::vector<Rounds> rounds_of_board_;
  /// Of all halos, with their empty packets and without replies, if the engine rebuilds them.
  Rounds rebuilt_rounds_;
  std::vector<BoardTotals> totals_;
};

}  // namespace ballast
