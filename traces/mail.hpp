#pragma once

// Who may write to whom in a step, and what reading costs. Recordings of FLAME models have it.

#include "traces/header.hpp"

namespace ballast {

/// Where each number stands in an agent's row of mail.
class MailColumns {
 public:
  explicit MailColumns(const Header& header)
      : books_(header.mail ? header.mail->kind_of_book.size() : 0),
        boards_(header.boards.size()),
        phases_(header.phases.size()) {}

  static constexpr std::size_t kind = 0;
  /// It means something only for an agent of the book's kind.
  [[nodiscard]] static std::size_t address(std::size_t book) { return 1 + book; }
  /// How many of its functions went through the board.
  [[nodiscard]] std::size_t openings(std::size_t board) const { return 1 + books_ + board; }
  /// The messages of global boards that its functions were handed.
  [[nodiscard]] std::size_t handed(std::size_t phase) const { return openings(boards_) + phase; }
  /// The part of its effort that went to filtering addressed boards.
  [[nodiscard]] std::size_t sifting(std::size_t phase) const { return handed(phases_) + phase; }
  [[nodiscard]] std::size_t count() const { return sifting(phases_); }

 private:
  std::size_t books_;
  std::size_t boards_;
  std::size_t phases_;
};

struct Mail {
  /// Each has an entry for each agent row.
  std::vector<std::vector<std::uint32_t>> columns;
  /// For each board, if it is addressed, its messages one after the other: the sender's row, and then an
  /// address for each of the board's books.
  std::vector<std::vector<std::uint32_t>> letters;

  bool operator==(const Mail&) const = default;
};

/// What it costs the model's own filter and loop to be offered a message that is out of range.
struct LoopCost {
  /// 0 if it is not known.
  double flops = 0;
  /// Of those offered, the messages that the filter lets through.
  double handed_fraction = 1;

  bool operator==(const LoopCost&) const = default;
};

}  // namespace ballast
