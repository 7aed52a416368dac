#pragma once

// Keeps on disk the records that an import cannot hold in memory.

#include <span>
#include <vector>

#include "support/files.hpp"

namespace ballast {

/// A temporary file of tables whose rows are 32-bit words. A column that rises evenly, as line numbers and
/// unused coordinates do, takes no room.
class SpillFile {
 public:
  struct Chunk {
    std::size_t offset = 0;
    std::size_t rows = 0;
    /// One bit for each column that is stored.
    std::uint32_t uneven = 0;
  };

  /// At most 32.
  explicit SpillFile(std::size_t columns) : columns_(columns) {}

  [[nodiscard]] Chunk write(const void* table, std::size_t rows);
  /// Between the last write and the first read.
  void flush();
  /// Threads may read side by side.
  void read(const Chunk& chunk, void* table) const;

 private:
  std::size_t columns_;
  File file_ = open_scratch_file();
  std::size_t bytes_ = 0;
  std::vector<std::uint32_t> words_;
};

}  // namespace ballast
