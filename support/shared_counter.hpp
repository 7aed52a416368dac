#pragma once

// An atomic counter in shared memory, by which child processes report progress.

#include <sys/mman.h>

#include <atomic>
#include <cstddef>
#include <new>

namespace ballast {

/// A count that forked children raise and their parent reads.
class SharedCounter {
 public:
  SharedCounter() {
    void* memory = mmap(nullptr, sizeof(*count_), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    count_ = new (memory) std::atomic<std::size_t>(0);
  }
  SharedCounter(const SharedCounter&) = delete;
  SharedCounter& operator=(const SharedCounter&) = delete;
  ~SharedCounter() { munmap(count_, sizeof(*count_)); }

  void raise() { ++*count_; }
  [[nodiscard]] std::size_t value() const { return *count_; }

 private:
  std::atomic<std::size_t>* count_;
};

}  // namespace ballast
