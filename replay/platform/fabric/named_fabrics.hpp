#pragma once

// A network as a quote names it: "HDR InfiniBand", "25 GbE", "100 Gb/s Omni-Path".

#include "replay/platform/fabric/fabric.hpp"
#include "support/yaml_settings.hpp"

namespace ballast {

struct NamedFabric {
  Fabric fabric;
  /// What it was taken for, as a part of a sentence.
  std::string reading;
};

[[nodiscard]] NamedFabric named_fabric(const Setting& network);

}  // namespace ballast
