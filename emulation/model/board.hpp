#pragma once

// Holds a step's messages of one kind, and finds those in range of a reader.

#include <optional>
#include <span>
#include <vector>

#include "emulation/model/records.hpp"
#include "traces/header.hpp"
#include "traces/zones.hpp"

namespace ballast {

struct MessageHead {
  std::uint64_t sender = 0;
  Point position{};
};

/// A message in range of a reader.
struct Sighting {
  std::uint64_t sender = 0;
  Point offset{};  ///< From the reader, by the shortest way round a periodic axis.
  const void* body = nullptr;
  std::uint32_t message = 0;  ///< Its position on the board.
};

/// The counted cost of one reader looking at one message.
inline constexpr double counted_scan_flops = 40;

/// The messages of one board that are visible on this rank in this step.
///
/// A reader looks at every one of them, as a FLAME agent does. A recording may index the board, which finds
/// the same messages sooner: the trace gives the cost of the full scan by a coefficient.
class MessageBoard {
 public:
  MessageBoard(const Grid& grid, const BoardInfo& info, std::size_t body_bytes);

  [[nodiscard]] Records<MessageHead>& messages() { return messages_; }
  [[nodiscard]] const Records<MessageHead>& messages() const { return messages_; }
  void clear();
  /// Returns the place for the body. `agent` is the sender's position in this rank's population.
  void* post(const MessageHead& head, std::size_t agent) {
    posters_.push_back(static_cast<std::uint32_t>(agent));
    return messages_.add(head);
  }
  /// For each of this rank's own messages, which come first.
  [[nodiscard]] const std::vector<std::uint32_t>& posters() const { return posters_; }
  /// After the last message has come.
  void build_index();
  [[nodiscard]] bool is_indexed() const { return index_.has_value(); }

  /// The messages in range of `position`, by rising sender, but for the reader's own. Valid until the next
  /// call.
  [[nodiscard]] std::span<const Sighting> in_range(const Point& position, std::uint64_t reader);
  /// Two ways to list the messages in range in `found`: by looking at them all, and by the index.
  void scan(const Point& position, std::vector<std::uint32_t>& found) const;
  void look_up(const Point& position, std::vector<std::uint32_t>& found) const;

  /// By the shortest way round a periodic axis.
  [[nodiscard]] Point offset(const Point& from, const Point& to) const;

 private:
  template <bool is_square>
  [[nodiscard]] bool reaches(const Point& position, std::uint32_t message) const;

  Grid bins_;
  double range_;
  bool is_square_;
  /// Each axis's length if it is periodic, or else infinity.
  Point periods_;
  Records<MessageHead> messages_;
  std::vector<std::uint32_t> posters_;
  std::optional<ZoneFinder> index_;
  std::vector<std::uint32_t> message_of_entry_;
  std::vector<std::uint32_t> found_;
  std::vector<Sighting> sightings_;
};

}  // namespace ballast
