#include "traces/import/real_run.hpp"

#include <fmt/format.h>

#include <bitset>
#include <cstring>
#include <map>
#include <set>

#include "support/text.hpp"

namespace ballast {
namespace {

using Cores = std::bitset<sizeof ballast_seat::cores * 8>;

Cores cores_of(const ballast_seat& seat) {
  Cores cores;
  for (const std::uint64_t bits : seat.cores) cores = cores << 64U | Cores(bits);
  return cores;
}

/// Whether more ranks are held within some set of cores than it has. An empty set is an unknown one.
bool are_crowded(std::span<const Cores> of_ranks) {
  Cores all;
  for (const Cores& cores : of_ranks) all |= cores;
  const auto overflows = [&](const Cores& room) {
    const auto inside =
        std::ranges::count_if(of_ranks, [&](const Cores& cores) { return (cores | room) == room; });
    return room.any() && static_cast<std::size_t>(inside) > room.count();
  };
  return overflows(all) || std::ranges::any_of(of_ranks, overflows);
}

}  // namespace

Seating::Seating(std::span<const ballast_seat> seats) : rank_by_host(seats.size()) {
  std::map<std::string, std::size_t> position_of_host;
  std::vector<std::pair<std::string, std::vector<std::uint32_t>>> hosts;
  for (std::uint32_t rank = 0; rank < seats.size(); ++rank) {
    const std::string name(seats[rank].host, strnlen(seats[rank].host, sizeof seats[rank].host));
    const auto [entry, is_new] = position_of_host.try_emplace(name, hosts.size());
    if (is_new) hosts.push_back({name, {}});
    hosts[entry->second].second.push_back(rank);
  }
  RealRun real;
  std::uint32_t next = 0;
  for (const auto& [name, ranks] : hosts) {
    std::vector<Cores> cores;
    for (const std::uint32_t rank : ranks) {
      rank_by_host[rank] = next++;
      cores.push_back(cores_of(seats[rank]));
    }
    real.hosts.push_back({name, ranks.size()});
    real.shared_cores = real.shared_cores || (!name.empty() && are_crowded(cores));
  }
  if (!position_of_host.contains("")) run = std::move(real);
}

RealTimes real_times_of(std::span<const RankTimes> ranks) {
  const auto most = [&](double RankTimes::*time_s) { return std::ranges::max(ranks, {}, time_s).*time_s; };
  const auto sane = [](double seconds) { return std::isfinite(seconds) && seconds > 0 ? seconds : 0; };
  return {sane(most(&RankTimes::ended_s) - most(&RankTimes::began_s)),
          sane(most(&RankTimes::outside_s) - most(&RankTimes::work_s))};
}

void check_one_run(std::span<const std::filesystem::path> files,
                   std::span<const std::pair<int, int>> rank_and_ranks) {
  const int ranks = rank_and_ranks[0].second;
  std::set<int> seen;
  for (std::size_t file = 0; file < files.size(); ++file) {
    const auto [rank, its_ranks] = rank_and_ranks[file];
    if (rank < 0 || rank >= its_ranks || static_cast<std::size_t>(its_ranks) > most_ranks)
      throw InputError(
          {files[file]}, fmt::format("it is of rank {} in a run of {}", rank, its_ranks),
          fmt::format("give ballast_open the rank, from 0, and then the number of ranks, up to {}",
                      most_ranks));
    if (its_ranks != ranks || !seen.insert(rank).second)
      throw InputError({files[file]},
                       fmt::format("the files are of different runs: this one had {}, and that of {} had {}",
                                   count_of(its_ranks, "rank"), files[0].filename().string(), ranks),
                       "record into an empty folder, and import one run at a time");
  }
  if (seen.size() == static_cast<std::size_t>(ranks)) return;
  int missing = 0;
  while (seen.contains(missing)) ++missing;
  throw InputError(
      {files[0].parent_path()},
      fmt::format("the run had {}, but there are files of {}, and none of rank {}", count_of(ranks, "rank"),
                  seen.size(), missing),
      "start every rank through ballast-record, with a folder that all nodes share; a program that calls "
      "ballast_open must do so on every rank");
}

}  // namespace ballast
