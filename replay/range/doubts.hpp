#pragma once

// What may be wrong in a prediction's inputs, and by how much. docs/method.md gives the reason for each
// width.

#include <string>
#include <vector>

#include "replay/run.hpp"

namespace ballast {

/// The parts of a makespan, as bits.
namespace part {
inline constexpr unsigned work = 1;  ///< Computing, and waiting for it.
inline constexpr unsigned messages = 2;
inline constexpr unsigned rebalance_messages = 4;
inline constexpr unsigned partitioning = 8;
inline constexpr unsigned packing = 16;
inline constexpr unsigned network = messages | rebalance_messages;
inline constexpr unsigned rebalancing = rebalance_messages | partitioning | packing;
inline constexpr unsigned all = work | messages | rebalancing;
}  // namespace part

/// Some parts may take from `least` to `most` times as long, in nine runs of ten.
struct Doubt {
  enum class Reach {
    both_alike,  ///< It cancels out of the gain, as far as the two runs share those parts.
    each_apart,
    balanced_only,
  };

  std::string source;
  /// What would remove it, as an order.
  std::string remedy;
  unsigned parts = part::all;
  double least = 1;
  double most = 1;
  Reach reach = Reach::both_alike;
};

inline constexpr const char* seed_source = "the balancer's seed";
inline constexpr const char* seed_remedy = "replay several seeds with --repeats 5";

/// With `has_seeds`, the caller has replayed several, so their spread need not be assumed.
[[nodiscard]] std::vector<Doubt> doubts_about(const Scenario& scenario, const Header& header, bool is_folded,
                                              bool has_seeds);

}  // namespace ballast
