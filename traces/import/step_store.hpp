#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <unordered_map>
#include <vector>

#include "support/bytes.hpp"
#include "support/files.hpp"
#include "support/input_error.hpp"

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
    current_ = &steps_[current_time_ = time];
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
    for (const Chunk& chunk : step.on_disk) records += chunk.records;
    return records;
  }

  /// In the order in which they came.
  [[nodiscard]] std::vector<Record> records(double time) const {
    const Bucket& step = steps_.at(time);
    std::vector<Record> all(count(time));
    Record* next = all.data();
    for (const Chunk& chunk : step.on_disk) {
      const std::size_t bytes = chunk.records * sizeof(Record);
      if (pread(fileno(disk_.get()), next, bytes, static_cast<off_t>(chunk.offset)) !=
          static_cast<ssize_t>(bytes))
        fail();
      next += chunk.records;
    }
    std::ranges::copy(step.held, next);
    return all;
  }

 private:
  static constexpr std::size_t most_held_bytes = 32 << 20;

  struct Chunk {
    std::size_t offset;
    std::size_t records;
  };

  struct Bucket {
    std::vector<Chunk> on_disk;
    std::vector<Record> held;
  };

  void spill() {
    if (!disk_) disk_ = open_scratch_file();
    for (auto& [time, step] : steps_) {
      if (step.held.empty()) continue;
      if (std::fwrite(step.held.data(), sizeof(Record), step.held.size(), disk_.get()) != step.held.size())
        fail();
      step.on_disk.push_back({disk_bytes_, step.held.size()});
      disk_bytes_ += step.held.size() * sizeof(Record);
      step.held = std::vector<Record>();
    }
    if (std::fflush(disk_.get()) != 0) fail();
    held_records_ = 0;
  }

  [[noreturn]] static void fail() {
    throw InputError({}, fmt::format("cannot use a temporary file: {}", std::strerror(errno)),
                     "set TMPDIR to a folder with room");
  }

  std::unordered_map<double, Bucket> steps_;
  Bucket* current_ = nullptr;
  double current_time_ = 0;
  std::size_t held_records_ = 0;
  File disk_;
  std::size_t disk_bytes_ = 0;
};

}  // namespace ballast
