#include "traces/import/calls/call_survey.hpp"

#include <xxhash.h>

#include <array>
#include <bit>

namespace ballast {
namespace {

std::uint32_t hash_of(const std::array<std::uint64_t, 4>& parts) {
  return static_cast<std::uint32_t>(XXH3_64bits(parts.data(), sizeof parts));
}

RankCalls::Call call_of(const CallEntry& entry, std::uint32_t name, const RankCalls::Call& before) {
  const std::uint32_t site = hash_of({name, entry.site});
  // A message's size follows the load, but a collective's tells it from others where sites are not known.
  const double bytes = entry.deed == ballast_collective ? entry.bytes : 0;
  const std::uint32_t detail = has_flag(entry, ballast_may_vary)
                                   ? hash_of({site})
                                   : hash_of({site, entry.group, static_cast<std::uint64_t>(entry.peer),
                                              std::bit_cast<std::uint64_t>(bytes)});
  return {name,
          site,
          detail,
          before.details_so_far + detail,
          entry.deed == ballast_complete,
          before.work_so_far_s + entry.work_s};
}

}  // namespace

double RankCalls::work_s(std::size_t first, std::size_t end) const {
  const auto before = [&](std::size_t call) {
    return call == 0 || calls.empty() ? 0 : calls[std::min(call, calls.size()) - 1].work_so_far_s;
  };
  return before(end) - before(first);
}

CallSurvey::CallSurvey(const std::vector<std::filesystem::path>& files) {
  for (const std::filesystem::path& file : files) read(file, files.size());
}

void CallSurvey::read(const std::filesystem::path& file, std::size_t files) {
  RankCalls& rank = ranks.emplace_back();
  bool has_ended = false;
  for (CallReader reader(file); const CallEntry* entry = reader.peek(); reader.advance()) {
    if (has_flag(*entry, ballast_begins_call)) {
      const std::string& name = reader.name_of(*entry);
      const auto hash = static_cast<std::uint32_t>(XXH3_64bits(name.data(), name.size()));
      names.try_emplace(hash, name);
      if (entry->deed == ballast_mark) rank.marks.push_back({rank.calls.size(), entry->tag});
      rank.calls.push_back(call_of(*entry, hash, rank.calls.empty() ? RankCalls::Call{} : rank.calls.back()));
    }
    if (entry->deed == ballast_unaccounted) unaccounted[reader.name_of(*entry)] += entry->bytes;
    if (entry->deed == ballast_threads) other_threads_fraction += entry->bytes / static_cast<double>(files);
    has_ended = has_ended || entry->deed == ballast_finalize;
    has_sizes = has_sizes || entry->deed == ballast_memory;
    has_started_collectives = has_started_collectives ||
                              (entry->deed == ballast_collective && has_flag(*entry, ballast_has_request));
  }
  rank.calls.shrink_to_fit();
  is_cut_short = is_cut_short || !has_ended;
}

}  // namespace ballast
