#pragma once

// What `calibrate` prints of a machine that it measured, or of benchmarks.

#include "replay/platform/fabric/fabric_fit.hpp"
#include "replay/platform/fabric/fabric_xml.hpp"
#include "sim/output/answer.hpp"

namespace ballast {

[[nodiscard]] Answer describe_calibration(const std::string& file, const std::vector<Node>& nodes,
                                          const FittedFabric& fitted, bool shows_memory);

}  // namespace ballast
