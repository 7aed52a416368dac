#pragma once

#include <optional>
#include <span>
#include <vector>

#include "emulation/model/records.hpp"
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
};

/// The counted cost of one reader looking at one message.
inline constexpr double counted_scan_flops = 40;

/// The messages of one board that are visible on this rank in this step.
///
/// A reader looks at every one of them, as a FLAME agent does. A recording may index the board, which finds
/// the same messages sooner: the trace gives the cost of the full scan by a coefficient.
class MessageBoard {
 public:
  MessageBoard(const Grid& grid, double range, std::size_t body_bytes);

  [[nodiscard]] Records<MessageHead>& messages() { return messages_; }
  [[nodiscard]] const Records<MessageHead>& messages() const { return messages_; }
  void clear();
  /// After the last message has come.
  void build_index();

  /// The messages in range of `position`, by rising sender, but for the reader's own. Valid until the next
  /// call.
  [[nodiscard]] std::span<const Sighting> in_range(const Point& position, std::uint64_t reader);
  /// Two ways to list the messages in range in `found`: by looking at them all, and by the index.
  void scan(const Point& position, std::vector<std::uint32_t>& found) const;
  void look_up(const Point& position, std::vector<std::uint32_t>& found) const;

 private:
  [[nodiscard]] bool reaches(const Point& position, std::uint32_t message) const;
  [[nodiscard]] Point offset(const Point& from, const Point& to) const;

  Grid bins_;
  double range_;
  /// Each axis's length if it is periodic, or else infinity.
  Point periods_;
  Records<MessageHead> messages_;
  std::optional<ZoneFinder> index_;
  std::vector<std::uint32_t> message_of_entry_;
  std::vector<std::uint32_t> found_;
  std::vector<Sighting> sightings_;
};

}  // namespace ballast
