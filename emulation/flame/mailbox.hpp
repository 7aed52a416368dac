#pragma once

// Posts a FLAME model's messages, and filters, sorts and hands them to its loops.

#include "emulation/flame/c/flame_glue.h"
#include "emulation/flame/package.hpp"
#include "emulation/model/model.hpp"

namespace ballast::flame {

/// One kind of message on one rank, between the engine's board and the model's C structures.
class Mailbox {
 public:
  /// Without a board, nothing is ever in it. With `kept`, only those variables travel.
  Mailbox(const Record& message, std::optional<std::size_t> board, const std::vector<std::size_t>* kept);

  [[nodiscard]] const std::optional<std::size_t>& board() const { return board_; }
  [[nodiscard]] std::size_t body_bytes() const { return body_bytes_; }

  void post(Turn& turn, const void* content) const;

  /// Before a function that has this input: finds what the running agent can see, and then picks and orders
  /// its messages.
  void find_visible(Turn& turn);
  /// After `find_visible`, for a trial: shows the agent every message on the rank.
  void show_all() { visible_ = contents_; }
  [[nodiscard]] std::size_t visible() const { return visible_.size(); }
  /// After `open`: those that passed the filter.
  [[nodiscard]] std::size_t picked() const { return reading_->size(); }
  void open(const Input& input, const ballast_flame_input& rules, void* agent, Random& random);
  void close() { is_open_ = false; }
  [[nodiscard]] bool is_open() const { return is_open_; }

  /// A copy of the message, which lasts until the next call. After the last comes a null, and then the first
  /// again. So a loop goes on where the one before it broke off, as in FLAME.
  [[nodiscard]] void* next();

 private:
  /// Bytes that travel, by their place in the C structure.
  struct Piece {
    std::size_t offset;
    std::size_t bytes;
  };

  void take_delivery(const Turn& turn, const Records<MessageHead>& arrived);

  std::optional<std::size_t> board_;
  std::size_t struct_bytes_;
  std::size_t body_bytes_ = 0;
  std::vector<Piece> pieces_;
  bool is_trimmed_;

  std::optional<std::size_t> delivered_step_;
  /// Trimmed messages, as whole structures again.
  std::vector<char> restored_;
  std::vector<const void*> contents_;
  /// Those that the running agent can see, by sender, and then those that its function gets.
  std::vector<const void*> visible_;
  std::vector<const void*> picked_;
  const std::vector<const void*>* reading_ = &picked_;
  bool is_open_ = false;
  std::size_t next_ = 0;
  std::vector<char> copy_;
};

}  // namespace ballast::flame
