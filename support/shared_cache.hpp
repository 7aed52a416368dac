#pragma once

// Memoises a function's results in shared memory, across processes.

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

namespace ballast {

/// Answers that forked children share. It lives in memory, and stops taking more once it is full.
class SharedCache {
 public:
  SharedCache();
  SharedCache(const SharedCache&) = delete;
  SharedCache& operator=(const SharedCache&) = delete;
  ~SharedCache();

  /// What `answer` returned for this question before, in any of the processes, or else returns now.
  [[nodiscard]] std::string recall(std::string_view question, const std::function<std::string()>& answer);
  /// How many calls did not have to work out their answer.
  [[nodiscard]] std::size_t hits() const;

 private:
  struct Memory;
  Memory* memory_;
};

}  // namespace ballast
