#include "emulation/flame/mailbox.hpp"

#include <algorithm>
#include <numeric>

#include "support/radix_sort.hpp"

namespace ballast::flame {

Mailbox::Mailbox(const Record& message, std::optional<std::size_t> board,
                 const std::vector<std::size_t>* kept)
    : board_(board),
      struct_bytes_(message.bytes),
      is_trimmed_(kept != nullptr && kept->size() < message.variables.size()),
      copy_(message.bytes + 1) {
  if (!is_trimmed_) pieces_.push_back({0, message.bytes});
  for (std::size_t i = 0; is_trimmed_ && i < kept->size(); ++i) {
    const Variable& variable = message.variables[(*kept)[i]];
    pieces_.push_back({variable.offset, variable.bytes()});
  }
  for (const Piece& piece : pieces_) body_bytes_ += piece.bytes;
}

void Mailbox::post(Turn& turn, const void* content) const {
  if (!board_) return;
  char* body = static_cast<char*>(turn.post_again(*board_));
  for (const Piece& piece : pieces_)
    body = std::copy_n(static_cast<const char*>(content) + piece.offset, piece.bytes, body);
}

void Mailbox::take_delivery(const Turn& turn, const Records<MessageHead>& arrived) {
  delivered_step_ = turn.step;
  contents_.resize(arrived.size());
  restored_.assign(is_trimmed_ ? arrived.size() * struct_bytes_ : 0, 0);
  for (std::size_t i = 0; i < arrived.size(); ++i) {
    const char* body = static_cast<const char*>(contents_[i] = arrived.body(i));
    if (!is_trimmed_) continue;
    char* whole = restored_.data() + i * struct_bytes_;
    contents_[i] = whole;
    for (const Piece& piece : pieces_)
      std::copy_n(std::exchange(body, body + piece.bytes), piece.bytes, whole + piece.offset);
  }
}

void Mailbox::find_visible(Turn& turn) {
  if (!board_) return;
  const Records<MessageHead>& arrived = turn.boards[*board_].messages();
  const bool is_new = delivered_step_ != turn.step;
  if (is_new) take_delivery(turn, arrived);
  if (!turn.model.boards[*board_].global) {
    visible_.clear();
    for (const Sighting& seen : turn.read_again(*board_)) visible_.push_back(contents_[seen.message]);
  } else if (is_new) {
    // The order must not depend on which rank sent what first.
    std::vector<std::uint32_t> order(arrived.size());
    std::iota(order.begin(), order.end(), 0);
    radix_sort(order, [&](std::uint32_t message) { return arrived.head(message).sender; });
    visible_.clear();
    for (const std::uint32_t message : order) visible_.push_back(contents_[message]);
  }
}

void Mailbox::open(const Input& input, const ballast_flame_input& rules, void* agent, Random& random) {
  is_open_ = true;
  next_ = 0;
  reading_ = &visible_;
  if (rules.filter == nullptr && rules.sort_key == nullptr && !input.shuffled) return;
  reading_ = &picked_;
  picked_.clear();
  std::ranges::copy_if(visible_, std::back_inserter(picked_), [&](const void* message) {
    return rules.filter == nullptr || rules.filter(agent, message) != 0;
  });
  // With a sort too, chance decides only among equals.
  for (std::size_t left = picked_.size(); input.shuffled && left > 1; --left)
    std::swap(picked_[left - 1], picked_[random.bits() % left]);
  if (rules.sort_key != nullptr) std::ranges::stable_sort(picked_, {}, rules.sort_key);
}

void* Mailbox::next() {
  if (next_ < reading_->size()) return std::memcpy(copy_.data(), (*reading_)[next_++], struct_bytes_);
  next_ = 0;
  return nullptr;
}

}  // namespace ballast::flame
