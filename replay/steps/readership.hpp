#pragma once

// Delivery of a board to the ranks that may read it, as in FLAME.

#include "replay/steps/traffic.hpp"

namespace ballast {

/// Which ranks write and read what in one step. A trace with mail says which kinds of agent do, and where
/// each address lives.
class Readership {
 public:
  /// `loads` has a row for each rank.
  Readership(const Header& header, const Step& step, const Holdings& holdings, const LoadTable& loads);

  [[nodiscard]] BoardTraffic deliver(std::size_t board) const;
  [[nodiscard]] bool is_addressed(std::size_t board) const;
  /// For each rank, how often its agents went through an addressed board.
  [[nodiscard]] std::vector<double> openings(std::size_t board) const;

 private:
  /// Those that hold an agent of these kinds or, without mail, have something in this column.
  [[nodiscard]] std::vector<Rank> ranks_with(std::span<const std::uint32_t> kinds, std::size_t column) const;
  /// Sorted pairs of sender and receiver, one for each letter that goes from one rank to another.
  [[nodiscard]] std::vector<std::pair<Rank, Rank>> letters(std::size_t board,
                                                           std::vector<double>& leaving) const;

  const Header& header_;
  const Step& step_;
  const LoadTable& loads_;
  Placement rank_of_row_;
  /// Sorted, and each once: a kind, or for each book an address, with a rank that holds it.
  std::vector<std::pair<std::uint32_t, Rank>> kinds_;
  std::vector<std::vector<std::pair<std::uint32_t, Rank>>> books_;
};

}  // namespace ballast
