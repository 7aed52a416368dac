#include "replay/timing/target.hpp"

#include <xxhash.h>

#include "support/bytes.hpp"

namespace ballast {

bool Target::has_own_solver() const {
  // Beyond that, SimGrid's takes many times as long.
  constexpr std::size_t most_simgrid_ranks = 16;
  return !must_simulate_compute() && (simgrid_has_failed || (network_detail != NetworkDetail::exact &&
                                                             allocation.ranks() > most_simgrid_ranks));
}

std::string Target::machine_key() const {
  std::string all = platform.checksum();
  for (const UsedHost& host : allocation.hosts) {
    all.append(host.name).append(host.wattage);
    append_bytes(all, host.ranks);
  }
  append_bytes(all, network_detail);

  std::string key;
  append_bytes(key, XXH3_128bits(all.data(), all.size()));
  return key;
}

}  // namespace ballast
