#pragma once

// The order in which the ranks of a recorded MPI program work, send and wait within one step.

#include <cstdint>
#include <string>
#include <vector>

#include "support/bytes.hpp"

namespace ballast {

inline constexpr std::uint32_t most_rounds = 10'000'000;

/// In each round every task works, then waits for its transfers, and then takes part in its collective. No
/// task waits for a round's end, so the rounds only put things in order. Cells are positions in the step's.
struct CallOrder {
  /// Moments lie before and after each round's work.
  [[nodiscard]] static std::uint32_t before_work(std::uint32_t round) { return 2 * round; }
  [[nodiscard]] static std::uint32_t after_work(std::uint32_t round) { return 2 * round + 1; }

  struct Work {
    std::uint32_t round = 0;
    std::uint32_t cell = 0;
    double flops = 0;

    bool operator==(const Work&) const = default;
  };
  struct Transfer {
    std::uint32_t round = 0;
    std::uint32_t sent_moment = 0;
    std::uint32_t posted_moment = 0;
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    double bytes = 0;

    bool operator==(const Transfer&) const = default;
  };
  struct Member {
    std::uint32_t cell = 0;
    /// What it gives or, in a scatter, gets. In an all-to-all, for each other member.
    double bytes = 0;

    bool operator==(const Member&) const = default;
  };
  struct Collective {
    /// As the recorder numbers them.
    enum class Kind : std::uint8_t {
      barrier,
      allreduce,
      broadcast,
      reduce,
      gather,
      scatter,
      allgather,
      alltoall,
      scan,
      reduce_scatter
    };

    std::uint32_t round = 0;
    Kind kind = Kind::barrier;
    std::uint32_t root = 0;
    std::vector<Member> members;

    bool operator==(const Collective&) const = default;
  };

  /// Each is sorted by round, and the transfers then by their moments.
  std::vector<Work> work;
  std::vector<Transfer> transfers;
  std::vector<Collective> collectives;

  [[nodiscard]] std::uint32_t rounds() const;
  bool operator==(const CallOrder&) const = default;
};

void put_call_order(std::string& bytes, const CallOrder& order);
/// Throws std::out_of_range if it is damaged.
[[nodiscard]] CallOrder take_call_order(ByteReader& bytes, std::size_t cells);

}  // namespace ballast
