#pragma once

// How a code owns agents, delivers messages and keeps its ranks in step. docs/engines.md explains each key.

#include <optional>
#include <string>
#include <vector>

#include "balance/policy.hpp"

namespace ballast {

enum class AgentRule { stay, follow, regions };
enum class Cuts {
  blocks,
  slabs,  ///< Along x.
  bricks,
  widened_xy
};
enum class Packing { per_rank, per_message, by_axis };
enum class EmptyPackets { none, in_range, adjacent };
enum class Overlap { none, receiving, until_read, while_posting };
enum class Reading { scan, index, filters };

struct BoardRules {
  Delivery delivery = Delivery::filtered;
  Packing packing = Packing::per_rank;
  /// Without any, a message keeps the head that it was recorded with.
  std::optional<double> head_bytes = 0;
  double packet_head_bytes = 0;
  EmptyPackets empty_packets = EmptyPackets::in_range;
  bool allgather_before = false;
  bool counts_before = false;
  bool replies = false;
  /// How often the ranks settle anew who owns and sees what. 0 is never.
  std::uint64_t rebuild_steps = 0;
  /// What that adds: small messages before each packet, and barriers for each axis.
  std::uint64_t rebuild_hops = 1;
  std::uint64_t rebuild_barriers = 0;
  Overlap overlap = Overlap::none;
  Reading reading = Reading::index;
};

/// Something that all ranks do together at the end of a step.
struct Collective {
  enum class Kind { barrier, allreduce, allgather, load_exchange };

  Kind kind = Kind::barrier;
  /// From each rank.
  double bytes = 8;
  std::uint64_t every_steps = 1;
};

/// But for a connection's, these are times on the core that the trace was recorded on.
struct EngineCosts {
  double message_s = 0;
  double byte_s = 0;
  /// Of a small message's time between two hosts.
  double stack_fraction = 0;
  double polling_s = 0;
  double free_peers = 0;
  double moved_object_s = 0;
  double connection_s = 0;
  double connections_at_once = 1;
  double handed_message_s = 0;
  double tested_message_s = 0;
  double tree_build_s = 0;
  double tree_descent_s = 0;
  double tree_visit_s = 0;
};

struct EngineDescription {
  /// As the user gave it.
  std::string name;
  /// Of its file, so that equal engines can share results.
  std::string checksum;
  /// For every result, and for those with a rebalance.
  std::string note;
  std::string balancing_note;

  AgentRule agents = AgentRule::follow;
  bool as_imported = false;
  Cuts first_cuts = Cuts::blocks;
  bool cuts_whole_run = true;
  bool bisects_widest = false;
  bool balances_agents = false;
  bool looks_up_via_home = false;
  std::size_t direct_gather_ranks = 0;
  BoardRules boards;
  /// In a run that may rebalance.
  BoardRules balanced_boards;
  /// The load exchange is not among them: it comes last.
  std::vector<Collective> each_step;
  bool has_load_exchange = false;
  EngineCosts costs;
  /// How much longer or shorter the real code may compute, and its messages may take.
  double work_error_fraction = 0.1;
  double message_error_fraction = 1;

  /// With the `boards` of that policy and, if the description lets that count, what an import has said of its
  /// source.
  [[nodiscard]] EngineDescription for_run(const Header& header, const Policy& policy) const;
};

/// The one that `emulate` runs, and that a trace gets unless it names another.
inline constexpr std::string_view own_engine = "ballast";

[[nodiscard]] std::vector<std::string> ready_engine_names();
/// A ready engine or a YAML file. Throws an InputError that gives the file, the line and the choices.
[[nodiscard]] EngineDescription engine_in(const Setting& setting);

}  // namespace ballast
