#include "traces/import/calls/step_cuts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "support/numbers.hpp"
#include "support/text.hpp"
#include "traces/import/calls/step_pattern.hpp"

namespace ballast {
namespace {

struct StepCall {
  explicit StepCall(const std::string& text) : name(text.substr(0, text.find(':'))) {
    if (name.size() < text.size())
      period = static_cast<std::size_t>(
          read_number("the count in --step-call", text.substr(name.size() + 1), {1, 1e9, true}));
  }

  [[nodiscard]] bool is(const std::string& call) const {
    return canonical_name(call) == canonical_name(name) ||
           canonical_name(call) == canonical_name("mpi_" + name);
  }

  std::string name;
  std::size_t period = 1;
};

/// All ranks must have as many, unless the run was stopped.
template <class Item>
void even_out(std::vector<std::vector<Item>>& of_rank, bool is_cut_short, std::string_view what,
              const char* remedy) {
  const auto [fewest, most] = std::ranges::minmax_element(of_rank, {}, &std::vector<Item>::size);
  const std::size_t count = fewest->size();
  if (count != most->size() && !is_cut_short)
    throw InputError({},
                     fmt::format("rank {} has {} {}, but rank {} has {}", most - of_rank.begin(),
                                 most->size(), what, fewest - of_rank.begin(), count),
                     remedy);
  for (std::vector<Item>& items : of_rank) items.resize(count);
}

[[noreturn]] void refuse_no_step() {
  throw InputError({}, "the program recorded no whole step", "let it run for longer");
}

/// Level 0 ends a step and any other begins one, unless the levels count the steps.
std::vector<CallRange> marked_stretches(const RankCalls& rank, bool is_cut_short) {
  const std::vector<RankCalls::Mark>& marks = rank.marks;
  const bool counts_steps =
      marks.size() > 2 && marks[0].level == 0 && marks[2].level == 2 * marks[1].level && marks[1].level <= 1;
  std::vector<CallRange> stretches;
  for (std::size_t i = 0; i < marks.size(); ++i) {
    const bool is_last = i + 1 == marks.size();
    if ((marks[i].level != 0 || counts_steps) && !(is_last && is_cut_short && !stretches.empty()))
      stretches.push_back({marks[i].call, is_last ? rank.calls.size() - 1 : marks[i + 1].call});
  }
  return stretches;
}

/// A call from a place that is passed only once belongs to the start-up or the end, if there are others.
std::vector<std::size_t> calls_named(const RankCalls& rank, CallRange region, std::uint32_t name) {
  std::vector<std::size_t> calls;
  std::unordered_map<std::uint32_t, std::size_t> by_site;
  for (std::size_t call = region.first; call < region.end; ++call) {
    if (rank.calls[call].name != name) continue;
    calls.push_back(call);
    ++by_site[rank.calls[call].site];
  }
  if (by_site.size() < calls.size())
    std::erase_if(calls, [&](std::size_t call) { return by_site[rank.calls[call].site] == 1; });
  return calls;
}

StepCuts cut_at_call(const CallSurvey& survey, std::span<const CallRange> regions, const StepCall& wanted) {
  const auto named =
      std::ranges::find_if(survey.names, [&](const auto& entry) { return wanted.is(entry.second); });
  if (named == survey.names.end()) {
    std::vector<std::string> names;
    for (const auto& [hash, name] : survey.names) names.push_back(name);
    std::ranges::sort(names);
    throw InputError({}, fmt::format("the program never calls {}", quote(wanted.name)),
                     suggest(wanted.name, names));
  }
  Anchors anchors;
  for (std::size_t rank = 0; rank < regions.size(); ++rank)
    anchors.push_back(calls_named(survey.ranks[rank], regions[rank], named->first));
  even_out(anchors, survey.is_cut_short, "calls of " + named->second,
           "give --step-call a call that all ranks make equally often, or mark the steps with MPI_Pcontrol");
  if (anchors[0].size() < wanted.period) refuse_no_step();
  for (std::size_t rank = 0; survey.is_cut_short && rank < anchors.size(); ++rank)
    anchors[rank].resize(anchors[rank].size() / wanted.period * wanted.period);
  StepCuts cuts = cut_at(survey.ranks, regions, anchors, wanted.period);
  cuts.how = fmt::format("Each of the {} ends with {}{}, as asked.", count_of(cuts.steps(), "step"),
                         wanted.period > 1 ? fmt::format("the last of {} calls of ", wanted.period) : "",
                         named->second);
  return cuts;
}

}  // namespace

double StepCuts::fraction_before(std::size_t rank, std::size_t call) const {
  const std::size_t edge = work_follows[rank] ? of_rank[rank].back().end : of_rank[rank][0].first;
  return call == edge && !edge_fractions.empty() ? edge_fractions[rank] : 1;
}

double StepCuts::work_s(std::span<const RankCalls> ranks, std::size_t step) const {
  double sum_s = 0;
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    const auto [first, end] = of_rank[rank][step];
    const std::size_t outer = work_follows[rank] ? end : first;
    sum_s += ranks[rank].work_s(first + 1, end) +
             fraction_before(rank, outer) * ranks[rank].work_s(outer, outer + 1);
  }
  return sum_s;
}

void check_step_call(const std::string& step_call) { static_cast<void>(StepCall(step_call)); }

StepCuts find_steps(const CallSurvey& survey, const std::string& step_call) {
  StepCuts marked{.work_follows = std::vector(survey.ranks.size(), true)};
  std::vector<CallRange> regions;
  for (const RankCalls& rank : survey.ranks) {
    if (rank.calls.empty()) refuse_no_step();
    const std::vector<CallRange>& stretches =
        marked.of_rank.emplace_back(marked_stretches(rank, survey.is_cut_short));
    regions.push_back(stretches.size() == 1 ? CallRange{stretches[0].first + 1, stretches[0].end + 1}
                                            : CallRange{0, rank.calls.size()});
  }
  if (!step_call.empty()) return cut_at_call(survey, regions, StepCall(step_call));
  if (std::ranges::any_of(marked.of_rank, [](const auto& stretches) { return stretches.size() > 1; })) {
    even_out(marked.of_rank, survey.is_cut_short, "steps marked by MPI_Pcontrol",
             "call it on every rank, or give --step-call");
    if (marked.steps() == 0) refuse_no_step();
    marked.how = fmt::format("MPI_Pcontrol marks {}.", count_of(marked.steps(), "step"));
    return marked;
  }
  if (std::optional<StepCuts> loop = find_loop(survey, regions)) return *loop;
  if (survey.is_cut_short) refuse_no_step();
  StepCuts whole{.how =
                     "No calls repeat alike on all ranks, so the whole run, with its start-up, is one step "
                     "and cannot be "
                     "rebalanced; give --step-call, or call MPI_Pcontrol(1) as each step begins."};
  whole.work_follows.resize(regions.size());
  for (const CallRange& region : regions) whole.of_rank.push_back({region});
  return whole;
}

}  // namespace ballast
