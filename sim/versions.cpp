#include "sim/versions.hpp"

#include "balance/central/strategies.hpp"
#include "balance/zoltan_balancers.hpp"
#include "replay/platform/simgrid_loader.hpp"

namespace ballast {

std::vector<std::pair<std::string, std::string>> versions() {
  return {{"ballast", BALLAST_VERSION},
          {"simgrid", simgrid_version()},
          {"zoltan", zoltan_version()},
          {"metis", metis_version()}};
}

}  // namespace ballast
