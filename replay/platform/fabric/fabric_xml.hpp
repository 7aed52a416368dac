#pragma once

// Writes a cluster on one switch as a plain SimGrid platform.

#include <string>

#include "replay/platform/fabric/fabric.hpp"

namespace ballast {

struct Node {
  std::string name;
  std::size_t cores = 0;
  double speed_flops_per_s = 0;  ///< Of one core, while all are busy.
};

/// They are called node-0, node-1, ...
[[nodiscard]] std::vector<Node> equal_nodes(std::size_t count, std::size_t cores, double speed_flops_per_s);

/// A lone message between two nodes takes what the fabric says. Every result on the platform repeats the
/// `notes`.
[[nodiscard]] std::string fabric_xml(const Fabric& fabric, const std::vector<Node>& nodes,
                                     std::string_view origin, const std::vector<std::string>& notes);

}  // namespace ballast
