#pragma once

// Reads what the OSU and the Intel MPI Benchmarks print.

#include <filesystem>

#include "replay/platform/fabric/fabric.hpp"
#include "support/input_error.hpp"

namespace ballast {

struct BenchmarkTable {
  enum class Kind { other, ping_pong, stream, crowded_stream, ring, alltoall, allgather };

  Kind kind = Kind::other;
  Source source;
  /// Those that take part, or 0 if the file does not say; and those that only wait.
  std::size_t ranks = 0;
  std::size_t waiting_ranks = 0;
  /// For a stream, the time from one message to the next.
  Curve seconds;
};

/// Whatever else a job printed is passed over. Throws an InputError if there is no table.
[[nodiscard]] std::vector<BenchmarkTable> read_benchmarks(const std::filesystem::path& path);

}  // namespace ballast
