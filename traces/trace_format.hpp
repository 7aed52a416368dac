#pragma once

// The constants and framing of a trace file, which its reader and writer share.

#include <xxhash.h>

#include <cstdint>
#include <string_view>

namespace ballast {

inline constexpr std::string_view trace_magic = "BALLAST TRACE ";
inline constexpr int trace_version = 2;
inline constexpr std::size_t largest_header_bytes = 1 << 20;
inline constexpr std::size_t largest_step_bytes = std::size_t{1} << 30;

/// Stands before each step's zstd frame. The trace ends with one whose `frame_bytes` is 0.
struct FramePrefix {
  std::uint32_t step = 0;  ///< In the last prefix, the number of steps.
  std::uint32_t frame_bytes = 0;
  std::uint64_t checksum = 0;
};

/// Seeded with the prefix's other fields, so a frame in the wrong place fails too.
[[nodiscard]] inline std::uint64_t frame_checksum(std::uint32_t step, std::string_view frame) {
  return XXH3_64bits_withSeed(frame.data(), frame.size(), std::uint64_t{frame.size()} << 32U | step);
}

}  // namespace ballast
