#include "traces/header.hpp"

#include <algorithm>
#include <cmath>

#include "support/json.hpp"
#include "traces/caveats.hpp"

namespace ballast {
namespace {

constexpr std::size_t most_declared_boards = 100'000;

constexpr std::array<Choice<Boundary>, 3> boundaries{
    {{"unbounded", Boundary::unbounded}, {"bounded", Boundary::bounded}, {"periodic", Boundary::periodic}}};

constexpr std::array<Choice<Filter>, 3> filters{
    {{"none", Filter::none}, {"test", Filter::test}, {"box", Filter::box}}};

/// Each is written only where it is true.
constexpr std::array<Choice<bool Header::*>, 10> switches{{{"places_agents", &Header::places_agents},
                                                           {"orders_calls", &Header::orders_calls},
                                                           {"places_founders", &Header::places_founders},
                                                           {"times_loops", &Header::times_loops},
                                                           {"counts_posts", &Header::counts_posts},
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

std::vector<std::uint32_t> counts_in(const Json& object, const char* key) {
  std::vector<std::uint32_t> counts;
  for (const Json& number : object.value(key, Json::array())) counts.push_back(count_in(number));
  return counts;
}

Json board_to_json(const BoardInfo& board) {
  Json json{{"name", board.name},
            {"range", board.range},
            {"posting_phase", board.posting_phase},
            {"reading_phase", board.reading_phase}};
  if (board.linked) json["linked"] = true;
  if (board.global) json["global"] = true;
  if (board.needed_fraction) json["needed_fraction"] = *board.needed_fraction;
  if (board.head_bytes > 0)
    json.update(Json{{"head_bytes", board.head_bytes}, {"trimmed_head_bytes", board.trimmed_head_bytes}});
  if (board.filter) json["filter"] = name_of(filters, *board.filter);
  if (board.box_reach > 0) json["box_reach"] = board.box_reach;
  if (!board.writers.empty()) json.update(Json{{"writers", board.writers}, {"readers", board.readers}});
  if (!board.addressed_by.empty()) json["addressed_by"] = board.addressed_by;
  return json;
}

BoardInfo board_from_json(const Json& json) {
  BoardInfo board{"", json.at("range")};
  board.posting_phase = count_in(json.at("posting_phase"));
  board.reading_phase = count_in(json.at("reading_phase"));
  json.at("name").get_to(board.name);
  board.linked = json.value("linked", false);
  board.global = json.value("global", false);
  if (json.contains("needed_fraction")) board.needed_fraction = json["needed_fraction"].get<double>();
  board.head_bytes = json.value("head_bytes", 0.0);
  board.trimmed_head_bytes = json.value("trimmed_head_bytes", 0.0);
  if (json.contains("filter"))
    board.filter = choose(filters, "filter", json["filter"].get<std::string>()).value;
  board.box_reach = json.value("box_reach", 0.0);
  board.writers = counts_in(json, "writers");
  board.readers = counts_in(json, "readers");
  board.addressed_by = counts_in(json, "addressed_by");
  require(board.needed_fraction.value_or(0) >= 0 && board.needed_fraction.value_or(0) <= 1,
          "a needed fraction is none");
  require(std::min({board.range, board.box_reach, board.head_bytes, board.trimmed_head_bytes}) >= 0,
          "a board's range or head is negative");
  return board;
}

Json recorded_to_json(const RecordedPlacement& recorded) {
  Json json{{"ranks", recorded.ranks},
            {"source", recorded.source},
            {"in_steps", recorded.in_steps},
            {"mixed", recorded.mixed}};
  if (recorded.blocks) json["blocks"] = *recorded.blocks;
  return json;
}

RecordedPlacement recorded_from_json(const Json& json) {
  RecordedPlacement recorded{count_in(json.at("ranks"))};
  json.at("source").get_to(recorded.source);
  recorded.in_steps = json.at("in_steps");
  recorded.mixed = json.at("mixed");
  const std::vector<std::uint32_t> blocks = counts_in(json, "blocks");
  require(recorded.ranks > 0, "the recorded run has no ranks");
  require(blocks.empty() ? recorded.in_steps : blocks.size() == 3 && std::ranges::min(blocks) > 0,
          "the recorded run has no blocks");
  if (!blocks.empty()) recorded.blocks = {blocks[0], blocks[1], blocks[2]};
  return recorded;
}

RealRun real_run_from_json(const Json& json, std::size_t ranks) {
  RealRun run{.shared_cores = json.at("shared_cores")};
  std::size_t seated = 0;
  for (const Json& host : json.at("hosts")) {
    run.hosts.push_back({"", count_in(host.at("ranks"))});
    host.at("name").get_to(run.hosts.back().name);
    require(run.hosts.back().ranks > 0, "a host of the real run has no rank");
    seated += run.hosts.back().ranks;
  }
  require(seated == ranks && ranks > 0, "the real run's hosts do not hold its ranks");
  return run;
}

/// What says how the real run was laid out, and how its agents dealt with each other.
void read_origin(const Json& json, Header& header) {
  header.engine = json.value("engine", "");
  if (json.contains("recorded")) header.recorded = recorded_from_json(json["recorded"]);
  if (json.contains("real_run"))
    header.real_run = real_run_from_json(json["real_run"], header.recorded ? header.recorded->ranks : 0);
  if (json.contains("extent")) {
    Extent& extent = header.extent.emplace();
    extent.add(json["extent"].at("low").get<Point>());
    extent.add(json["extent"].at("high").get<Point>());
  }
  if (json.contains("mail")) {
    MailInfo& mail = header.mail.emplace();
    mail.kind_of_book = counts_in(json["mail"], "kind_of_book");
    mail.declared_boards = count_in(json["mail"].at("declared_boards"));
    mail.has_positions = json["mail"].at("has_positions");
    require(mail.declared_boards <= most_declared_boards, "it declares too many boards");
  }
  require(header.follows_agents || !(header.mail || header.places_founders || header.places_agents),
          "it describes agents that it does not follow");
  for (std::size_t axis = 0; header.places_agents && axis < header.grid.domain.dimensions; ++axis)
    require(std::isnormal(header.grid.domain.axes[axis].length()),
            "it places agents in a domain with no bounds");
  const std::size_t books = header.mail ? header.mail->kind_of_book.size() : 0;
  for (const BoardInfo& board : header.boards)
    require(std::ranges::all_of(board.addressed_by, [=](std::size_t book) { return book < books; }),
            "a board has no address book");
}

}  // namespace

bool PinnedColumns::overlap(const Axis& extent) const {
  const double start = std::fmod(std::floor(extent.low), period);
  return start < static_cast<double>(first) ||
         start + std::ceil(extent.high) - std::floor(extent.low) > static_cast<double>(period);
}

bool Header::is_timed() const {
  return costs == CostKind::measured || assumptions.find(scaled_work_phrase) != std::string::npos;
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
  for (const BoardInfo& board : header.boards) json["boards"].push_back(board_to_json(board));
  if (!header.engine.empty()) json["engine"] = header.engine;
  if (header.recorded) json["recorded"] = recorded_to_json(*header.recorded);
  if (header.real_run) {
    json["real_run"] = {{"hosts", Json::array()}, {"shared_cores", header.real_run->shared_cores}};
    for (const RealRun::Host& host : header.real_run->hosts)
      json["real_run"]["hosts"].push_back({{"name", host.name}, {"ranks", host.ranks}});
  }
  if (header.extent) json["extent"] = {{"low", header.extent->low}, {"high", header.extent->high}};
  if (header.mail)
    json["mail"] = {{"kind_of_book", header.mail->kind_of_book},
                    {"declared_boards", header.mail->declared_boards},
                    {"has_positions", header.mail->has_positions}};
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
    const BoardInfo board = board_from_json(entry);
    require(!board.linked || !header.has_links(), "two boards are linked");

    require(std::max(board.posting_phase, board.reading_phase) < header.phases.size(),
            "a board has no phase");
    header.boards.push_back(board);
  }
  require(header.grid.cell_size > 0, "the cell size is not positive");
  require(!header.phases.empty() && header.phases.size() <= most_phases, "it has no phase or too many");
  require(header.boards.size() <= most_boards, "it has too many boards");
  read_origin(json, header);
  return header;
}

}  // namespace ballast
