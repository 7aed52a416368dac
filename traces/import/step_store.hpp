#pragma once

// Groups an import's records by step, in bounded memory.

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <unordered_map>
#include <utility>
#include <vector>

#include "support/bytes.hpp"
#include "support/input_error.hpp"
#include "traces/import/spill_file.hpp"

namespace ballast {

inline constexpr std::size_t most_imported_steps = 10'000'000;

/// Sorts records into steps, in whatever order they come. What does not fit in 32 MiB waits on disk.
template <Plain Record>
class StepStore {
 public:
  void add(double time, const Record& record) {
    if (current_ == nullptr || time != current_time_) touch(time);
    current_->held.push_back(record);
    if (++held_records_ * sizeof(Record) > most_held_bytes) spill();
  }

  /// Makes the step exist, even with no record.
  void touch(double time) {
    const std::size_t records_before = current_ != nullptr ? current_->held.size() : 0;
    const auto [entry, is_new] = steps_.try_emplace(current_time_ = time);
    current_ = &entry->second;
    if (is_new) current_->held.reserve(records_before + records_before / 16);
    if (steps_.size() > most_imported_steps) {
      throw InputError({}, fmt::format("the files have more than the limit of {} steps", most_imported_steps),
                       "check which column holds the step");
    }
  }

  /// In rising order.
  [[nodiscard]] std::vector<double> times() const {
    std::vector<double> all;
    all.reserve(steps_.size());
    for (const auto& [time, step] : steps_) all.push_back(time);
    std::ranges::sort(all);
    return all;
  }

  [[nodiscard]] std::size_t count(double time) const {
    const Bucket& step = steps_.at(time);
    std::size_t records = step.held.size();
    for (const SpillFile::Chunk& chunk : step.on_disk) records += chunk.rows;
    return records;
  }

  /// In the order in which they came.
  [[nodiscard]] std::vector<Record> records(double time) const {
    const Bucket& step = steps_.at(time);
    std::vector<Record> all(count(time));
    Record* next = all.data();
    for (const SpillFile::Chunk& chunk : step.on_disk)
      disk_->read(chunk, std::exchange(next, next + chunk.rows));
    std::ranges::copy(step.held, next);
    return all;
  }

 private:
  static constexpr std::size_t most_held_bytes = 32 << 20;

  static constexpr std::size_t chunk_records = 8192;  // So many stay in the cache.
  static_assert(sizeof(Record) % sizeof(std::uint32_t) == 0);

  struct Bucket {
    std::vector<SpillFile::Chunk> on_disk;
    std::vector<Record> held;
  };

  void spill() {
    if (!disk_) disk_ = std::make_unique<SpillFile>(sizeof(Record) / sizeof(std::uint32_t));
    for (auto& [time, step] : steps_) {
      for (std::size_t first = 0; first < step.held.size(); first += chunk_records)
        step.on_disk.push_back(
            disk_->write(&step.held[first], std::min(chunk_records, step.held.size() - first)));
      step.held = std::vector<Record>();
    }
    disk_->flush();
    held_records_ = 0;
  }

  std::unordered_map<double, Bucket> steps_;
  Bucket* current_ = nullptr;
  double current_time_ = 0;
  std::size_t held_records_ = 0;
  std::unique_ptr<SpillFile> disk_;
};

}  // namespace ballast
