#pragma once

// What foreign code tells a recording of its use of boards.

#include <span>

#include "support/bytes.hpp"
#include "traces/mail.hpp"

namespace ballast {

/// The mail of one rank's agents in one step, or of several ranks'.
class MailNotes {
 public:
  explicit MailNotes(const Header& header);

  [[nodiscard]] const MailColumns& columns() const { return columns_; }
  void clear(std::size_t agents);
  [[nodiscard]] std::span<std::uint32_t> of(std::size_t agent) {
    return std::span(rows_).subspan(agent * columns_.count(), columns_.count());
  }
  /// As in Mail, but with the agent's position here in place of its row.
  [[nodiscard]] std::vector<std::uint32_t>& letters(std::size_t board) { return letters_[board]; }

  void append_to(std::string& bytes) const;
  /// Another rank's, whose agents follow these.
  void add(ByteReader& bytes);
  [[nodiscard]] Mail by_row(std::span<const std::uint32_t> row_of_agent) const;

 private:
  MailColumns columns_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::vector<std::uint32_t>> letters_;
  std::vector<std::size_t> letter_widths_;
};

/// What functions took over messages that are out of range, which our engine never shows them.
struct LoopTiming {
  double cpu_s = 0;
  double offered = 0;
  double handed = 0;
  double trials = 0;

  [[nodiscard]] bool is_enough() const { return offered >= 200'000 || trials >= 200; }
  void add(const LoopTiming& more) {
    *this = {cpu_s + more.cpu_s, offered + more.offered, handed + more.handed, trials + more.trials};
  }
};

/// Whether the model's own code, under FLAME, would go through messages that our engine keeps from it.
[[nodiscard]] inline bool has_unseen_loop(const BoardInfo& board) {
  return !board.global && board.filter != Filter::box;
}

}  // namespace ballast
