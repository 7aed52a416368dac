#pragma once

// Turns the lines of SimGrid's time-independent traces into entries like those of our own recorder.

#include <array>
#include <deque>
#include <optional>
#include <span>

#include "support/input_error.hpp"
#include "traces/import/calls/call_reader.hpp"

namespace ballast {

/// One rank's actions. Its entries' work is in flops.
class SmpiActions {
 public:
  SmpiActions(int rank, int ranks) : rank_(rank), ranks_(ranks) {}

  /// `words` begin with the action's name.
  void read(std::span<const std::string_view> words, const Source& source);
  void end();

  /// The caller takes them away.
  std::vector<CallEntry> entries;
  std::size_t derived_types = 0;
  bool has_collectives = false;

 private:
  /// Sender, receiver and tag, by which a `wait` names its request.
  using Key = std::array<int, 3>;

  [[nodiscard]] double number(std::size_t word, double least = 0, double most = 1e29) const;
  [[nodiscard]] int peer(std::size_t word, bool may_be_any) const;
  [[nodiscard]] int tag(std::size_t word) const;
  double type_bytes(std::size_t word);
  [[nodiscard]] std::size_t after_list(std::size_t first) const {
    return first + static_cast<std::size_t>(ranks_);
  }

  void put(CallEntry entry);
  void put_started(CallEntry entry, const Key& key);
  bool read_message(const std::string& action);
  bool read_completion(const std::string& action);
  bool read_collective(const std::string& action, bool is_started);
  [[nodiscard]] std::optional<CallEntry> collective(const std::string& action);
  void complete(const std::optional<Key>& key, bool all);
  void settle_test();

  int rank_;
  int ranks_;
  double default_type_bytes_ = 1;
  double flops_ = 0;
  std::map<std::string, std::uint16_t> numbers_;
  std::map<Key, std::deque<std::uint64_t>> open_;
  std::uint64_t requests_ = 0;
  /// A trace does not say whether a test succeeded, so the last of a row is taken to have.
  std::optional<std::pair<std::optional<Key>, bool>> tested_;
  bool has_ended_ = false;

  std::span<const std::string_view> words_;
  Source source_;
  std::string call_;
  bool begins_call_ = false;
};

}  // namespace ballast
