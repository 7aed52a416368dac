#include "traces/header.hpp"

#include <algorithm>
#include <cmath>

#include "support/json.hpp"

namespace ballast {
namespace {

constexpr std::array<Choice<Boundary>, 3> boundaries{
    {{"unbounded", Boundary::unbounded}, {"bounded", Boundary::bounded}, {"periodic", Boundary::periodic}}};

/// Each is written only where it is true.
constexpr std::array<Choice<bool Header::*>, 6> switches{{{"counts_posts", &Header::counts_posts},
                                                          {"counts_moves", &Header::counts_moves},
                                                          {"sampled", &Header::sampled},
                                                          {"fixed_regions", &Header::fixed_regions},
                                                          {"widest_cuts", &Header::widest_cuts},
                                                          {"cut_short", &Header::cut_short}}};

void require(bool holds, const char* fault) {
  if (!holds) throw std::invalid_argument(fault);
}

/// The library would cast any number, however large.
std::size_t count_in(const Json& number) {
  require(number.is_number_unsigned() && number <= largest_cell_id, "a count is no small whole number");
  return number;
}

Domain domain_from_json(const Json& axes) {
  require(axes.size() == 2 || axes.size() == 3, "it needs 2 or 3 axes");
  Domain domain{.dimensions = axes.size()};
  for (std::size_t i = 0; i < domain.dimensions; ++i) {
    Axis& axis = domain.axes[i];
    axis.boundary = choose(boundaries, "boundary", axes.at(i).at("boundary").get<std::string>()).value;
    if (axis.boundary == Boundary::unbounded) continue;
    axis.low = axes.at(i).at("low");
    axis.high = axes.at(i).at("high");
    require(axis.low < axis.high, "an axis has no length");
  }
  return domain;
}

}  // namespace

bool PinnedColumns::overlap(const Axis& extent) const {
  const double start = std::fmod(std::floor(extent.low), period);
  return start < static_cast<double>(first) ||
         start + std::ceil(extent.high) - std::floor(extent.low) > static_cast<double>(period);
}

std::int32_t Header::widest_reach() const {
  std::int32_t widest = 1;
  for (const BoardInfo& board : boards) widest = std::max(widest, grid.reach(board.range));
  return widest;
}

bool Header::has_links() const { return std::ranges::any_of(boards, &BoardInfo::linked); }

Json header_to_json(const Header& header) {
  Json json{{"model", header.model},
            {"parameters", Json::object()},
            {"axes", Json::array()},
            {"cell_size", header.grid.cell_size},
            {"phases", header.phases},
            {"boards", Json::array()},
            {"costs", name_of(cost_kinds, header.costs)},
            {"reference_speed_flops_per_s", header.reference_speed_flops_per_s},
            {"follows_agents", header.follows_agents}};
  for (const auto& [name, member] : switches) {
    if (header.*member) json[std::string(name)] = true;
  }
  if (header.pinned) json["pinned"] = {{"period", header.pinned->period}, {"first", header.pinned->first}};
  if (!header.assumptions.empty()) json["assumptions"] = header.assumptions;
  if (header.effort_per_look) json["effort_per_look"] = *header.effort_per_look;
  if (!header.extrapolation.empty()) json["extrapolation"] = header.extrapolation;
  for (const auto& [name, value] : header.parameters) json["parameters"][name] = value;
  for (std::size_t i = 0; i < header.grid.domain.dimensions; ++i) {
    const Axis& axis = header.grid.domain.axes[i];
    Json& entry = json["axes"].emplace_back(Json{{"boundary", name_of(boundaries, axis.boundary)}});
    if (axis.boundary != Boundary::unbounded) entry.update(Json{{"low", axis.low}, {"high", axis.high}});
  }
  for (const BoardInfo& board : header.boards) {
    json["boards"].push_back({{"name", board.name},
                              {"range", board.range},
                              {"posting_phase", board.posting_phase},
                              {"reading_phase", board.reading_phase}});
    if (board.linked) json["boards"].back()["linked"] = true;
    if (board.global) json["boards"].back()["global"] = true;
    if (board.needed_fraction) json["boards"].back()["needed_fraction"] = *board.needed_fraction;
  }
  return json;
}

Header header_from_json(const Json& json) {
  Header header;
  json.at("model").get_to(header.model);
  header.grid = {domain_from_json(json.at("axes")), json.at("cell_size")};
  json.at("phases").get_to(header.phases);
  header.costs = choose(cost_kinds, "kind of cost", json.at("costs").get<std::string>()).value;
  header.reference_speed_flops_per_s = json.at("reference_speed_flops_per_s");
  header.follows_agents = json.at("follows_agents");
  if (json.contains("effort_per_look")) header.effort_per_look = json.at("effort_per_look").get<double>();
  require(header.effort_per_look.value_or(0) >= 0, "the effort of a look is negative");
  header.extrapolation = json.value("extrapolation", "");
  header.assumptions = json.value("assumptions", "");
  for (const auto& [name, member] : switches) header.*member = json.value(std::string(name), false);
  if (json.contains("pinned"))
    header.pinned = {count_in(json["pinned"].at("period")), count_in(json["pinned"].at("first"))};
  require(header.pinned.value_or(PinnedColumns{}).period > 0, "the pinned cells have no period");
  for (const auto& entry : json.at("parameters").items())
    header.parameters.emplace_back(entry.key(), entry.value());
  for (const Json& entry : json.at("boards")) {
    BoardInfo board{"", entry.at("range")};
    board.posting_phase = count_in(entry.at("posting_phase"));
    board.reading_phase = count_in(entry.at("reading_phase"));
    entry.at("name").get_to(board.name);
    board.linked = entry.value("linked", false);
    board.global = entry.value("global", false);
    if (entry.contains("needed_fraction")) board.needed_fraction = entry["needed_fraction"].get<double>();
    require(board.needed_fraction.value_or(0) >= 0 && board.needed_fraction.value_or(0) <= 1,
            "a needed fraction is none");
    require(!board.linked || !header.has_links(), "two boards are linked");
    require(board.range >= 0, "a board's range is negative");
    require(std::max(board.posting_phase, board.reading_phase) < header.phases.size(),
            "a board has no phase");
    header.boards.push_back(board);
  }
  require(header.grid.cell_size > 0, "the cell size is not positive");
  require(!header.phases.empty() && header.phases.size() <= most_phases, "it has no phase or too many");
  require(header.boards.size() <= most_boards, "it has too many boards");
  return header;
}

}  // namespace ballast
