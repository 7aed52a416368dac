#include "replay/engine/description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/checksum.hpp"
#include "support/files.hpp"
#include "support/quantities.hpp"
#include "support/text_reader.hpp"

namespace ballast {

namespace {

constexpr std::size_t most_collectives = 64;
constexpr std::size_t longest_note_bytes = 500;
constexpr Bounds byte_counts{0, 1e9, true};

template <class Value>
using Words = std::initializer_list<Choice<Value>>;

template <class Value>
Value one_of(const YamlValue& entry, Words<Value> words) {
  const Setting& given = entry.single();
  for (const Choice<Value>& word : words) {
    if (canonical_name(word.name) == canonical_name(given.value)) return word.value;
  }
  throw InputError(given.source, fmt::format("{} cannot be {}", given.key, quote(given.value)),
                   "choose one of: " + join(names_in(words)));
}

bool truth_in(const YamlValue& entry) {
  return one_of<bool>(entry, {{"true", true}, {"false", false}, {"yes", true}, {"no", false}});
}

double number_in(const YamlValue& entry, const Bounds& bounds) {
  const Setting& given = entry.single();
  return read_number(given.key, given.value, bounds, given.source);
}

std::string note_in(const YamlValue& entry) {
  std::string note(trim(entry.single().value));
  if (note.size() > longest_note_bytes)
    throw InputError(entry.setting.source,
                     fmt::format("the note is past the limit of {} bytes", longest_note_bytes), "shorten it");
  std::ranges::replace_if(
      note, [](unsigned char letter) { return letter < ' '; }, ' ');
  return note;
}

/// One value stands for a list of it, and none for an empty list.
std::span<const YamlValue> items_in(const YamlValue& entry) {
  if (entry.kind == YamlValue::Kind::nothing) return {};
  return entry.kind == YamlValue::Kind::list ? std::span(entry.items) : std::span(&entry, 1);
}

template <class Part>
struct Field {
  std::string_view name;
  void (*read)(Part&, const YamlValue&);
};

template <class Part>
void read_fields(const YamlValue& map, std::string_view what, std::initializer_list<Field<Part>> fields,
                 Part& part) {
  if (map.kind == YamlValue::Kind::nothing) return;
  for (const YamlValue& entry : entries_of(map)) {
    const auto field = std::ranges::find(fields, entry.setting.key, &Field<Part>::name);
    if (field == fields.end())
      throw InputError(entry.setting.source,
                       fmt::format("{} has no key named {}", what, quote(entry.setting.key)),
                       "its keys are: " + join(names_in(fields)));
    field->read(part, entry);
  }
}

void require_key(const YamlValue& map, std::string_view key, const Source& source,
                 const std::string& remedy) {
  if (std::ranges::none_of(map.items, [&](const YamlValue& entry) { return entry.setting.key == key; }))
    throw InputError(source, fmt::format("the key '{}' is missing", key), remedy);
}

using Entry = const YamlValue&;

std::uint64_t whole_in(Entry entry, double least, double most) {
  return static_cast<std::uint64_t>(number_in(entry, {least, most, true}));
}

void read_boards(BoardRules& boards, Entry map) {
  using Rules = BoardRules&;
  read_fields<BoardRules>(
      map, quote(map.setting.key),
      {{"delivery",
        [](Rules rules, Entry entry) {
          rules.delivery = one_of<Delivery>(entry, {{"in-range", Delivery::filtered},
                                                    {"to-readers", Delivery::to_readers},
                                                    {"to-all", Delivery::broadcast}});
        }},
       {"packing",
        [](Rules rules, Entry entry) {
          rules.packing = one_of<Packing>(entry, {{"per-rank", Packing::per_rank},
                                                  {"per-message", Packing::per_message},
                                                  {"by-axis", Packing::by_axis}});
        }},
       {"head_bytes",
        [](Rules rules, Entry entry) {
          rules.head_bytes.reset();
          if (canonical_name(entry.single().value) != "recorded")
            rules.head_bytes = number_in(entry, byte_counts);
        }},
       {"packet_head_bytes",
        [](Rules rules, Entry entry) { rules.packet_head_bytes = number_in(entry, byte_counts); }},
       {"empty_packets",
        [](Rules rules, Entry entry) {
          rules.empty_packets = one_of<EmptyPackets>(entry, {{"none", EmptyPackets::none},
                                                             {"in-range", EmptyPackets::in_range},
                                                             {"adjacent", EmptyPackets::adjacent}});
        }},
       {"before_each",
        [](Rules rules, Entry entry) {
          rules.allgather_before = rules.counts_before = false;
          for (Entry item : items_in(entry))
            *one_of<bool*>(item, {{"allgather", &rules.allgather_before}, {"counts", &rules.counts_before}}) =
                true;
        }},
       {"replies", [](Rules rules, Entry entry) { rules.replies = truth_in(entry); }},
       {"rebuild_every", [](Rules rules, Entry entry) { rules.rebuild_steps = whole_in(entry, 0, 1e12); }},
       {"rebuild_hops", [](Rules rules, Entry entry) { rules.rebuild_hops = whole_in(entry, 1, 1000); }},
       {"rebuild_barriers",
        [](Rules rules, Entry entry) { rules.rebuild_barriers = whole_in(entry, 0, 1000); }},
       {"overlap",
        [](Rules rules, Entry entry) {
          rules.overlap = one_of<Overlap>(entry, {{"none", Overlap::none},
                                                  {"receiving", Overlap::receiving},
                                                  {"until-read", Overlap::until_read},
                                                  {"while-posting", Overlap::while_posting}});
        }},
       {"reading",
        [](Rules rules, Entry entry) {
          rules.reading = one_of<Reading>(
              entry, {{"scan", Reading::scan}, {"index", Reading::index}, {"filters", Reading::filters}});
        }}},
      boards);
}

Collective collective_in(Entry item) {
  const auto read_kind = [](Collective& collective, Entry entry) {
    using enum Collective::Kind;
    collective.kind = one_of<Collective::Kind>(entry, {{"barrier", barrier},
                                                       {"allreduce", allreduce},
                                                       {"allgather", allgather},
                                                       {"census", load_exchange}});
  };
  Collective collective;
  if (item.kind != YamlValue::Kind::map) {
    read_kind(collective, item);
    return collective;
  }
  read_fields<Collective>(
      item, "an item of 'each_step'",
      {{"do", read_kind},
       {"bytes", [](Collective& one, Entry entry) { one.bytes = number_in(entry, byte_counts); }},
       {"every", [](Collective& one, Entry entry) { one.every_steps = whole_in(entry, 1, 1e12); }}},
      collective);
  require_key(item, "do", item.setting.source, "write it as {do: allreduce, every: 10}");
  if (collective.kind == Collective::Kind::load_exchange && item.items.size() > 1)
    throw InputError(item.setting.source,
                     "the load exchange (census) comes in every step, and has its own size",
                     "write it as 'census' alone");
  return collective;
}

void read_each_step(EngineDescription& engine, Entry list) {
  if (items_in(list).size() > most_collectives)
    throw InputError(list.setting.source,
                     fmt::format("each_step is past the limit of {} items", most_collectives), "join some");
  for (Entry item : items_in(list)) {
    const Collective collective = collective_in(item);
    if (collective.kind == Collective::Kind::load_exchange) {
      engine.has_load_exchange = true;
    } else {
      engine.each_step.push_back(collective);
    }
  }
}

template <double EngineCosts::*time_s>
void read_time(EngineCosts& costs, Entry entry) {
  costs.*time_s = read_quantity(entry.single(), time_units, {0, 3600});
}

void read_costs(EngineDescription& engine, Entry map) {
  read_fields<EngineCosts>(map, "'costs'",
                           {{"message", read_time<&EngineCosts::message_s>},
                            {"byte", read_time<&EngineCosts::byte_s>},
                            {"polling", read_time<&EngineCosts::polling_s>},
                            {"network_stack",
                             [](EngineCosts& costs, Entry entry) {
                               costs.stack_fraction = number_in(entry, {0, 1});
                             }},
                            {"free_peers",
                             [](EngineCosts& costs, Entry entry) {
                               costs.free_peers = number_in(entry, {0, 1e6});
                             }},
                            {"moved_object", read_time<&EngineCosts::moved_object_s>},
                            {"connection", read_time<&EngineCosts::connection_s>},
                            {"connections_at_once",
                             [](EngineCosts& costs, Entry entry) {
                               costs.connections_at_once = number_in(entry, {1, 1e6});
                             }},
                            {"handed_message", read_time<&EngineCosts::handed_message_s>},
                            {"tested_message", read_time<&EngineCosts::tested_message_s>},
                            {"tree_build", read_time<&EngineCosts::tree_build_s>},
                            {"tree_descent", read_time<&EngineCosts::tree_descent_s>},
                            {"tree_visit", read_time<&EngineCosts::tree_visit_s>}},
                           engine.costs);
}

void read_errors(EngineDescription& described, Entry map) {
  constexpr static Bounds fractions{0, 100};
  read_fields<EngineDescription>(
      map, "'errors'",
      {{"work", [](EngineDescription& engine,
                   Entry entry) { engine.work_error_fraction = number_in(entry, fractions); }},
       {"messages", [](EngineDescription& engine,
                       Entry entry) { engine.message_error_fraction = number_in(entry, fractions); }}},
      described);
}

EngineDescription read_engine(const std::filesystem::path& path) {
  using Whole = EngineDescription&;
  const YamlValue document = read_yaml(path);
  EngineDescription described;

  read_fields<EngineDescription>(
      document, "an engine",
      {{"note", [](Whole engine, Entry entry) { engine.note = note_in(entry); }},
       {"balancing_note", [](Whole engine, Entry entry) { engine.balancing_note = note_in(entry); }},
       {"agents",
        [](Whole engine, Entry entry) {
          engine.agents = one_of<AgentRule>(
              entry,
              {{"stay", AgentRule::stay}, {"follow", AgentRule::follow}, {"regions", AgentRule::regions}});
        }},
       {"as_imported", [](Whole engine, Entry entry) { engine.as_imported = truth_in(entry); }},
       {"first_cuts",
        [](Whole engine, Entry entry) {
          engine.first_cuts = one_of<Cuts>(entry, {{"blocks", Cuts::blocks},
                                                   {"slabs", Cuts::slabs},
                                                   {"bricks", Cuts::bricks},
                                                   {"widened-xy", Cuts::widened_xy}});
        }},
       {"first_box",
        [](Whole engine, Entry entry) {
          engine.cuts_whole_run = one_of<bool>(entry, {{"first-step", false}, {"whole-run", true}});
        }},
       {"bisection",
        [](Whole engine, Entry entry) {
          engine.bisects_widest = one_of<bool>(entry, {{"zoltan", false}, {"widest", true}});
        }},
       {"balances",
        [](Whole engine, Entry entry) {
          engine.balances_agents = one_of<bool>(entry, {{"work", false}, {"agents", true}});
        }},
       {"lookups",
        [](Whole engine, Entry entry) {
          engine.looks_up_via_home = one_of<bool>(entry, {{"direct", false}, {"via-home", true}});
        }},
       {"direct_gather_ranks",
        [](Whole engine, Entry entry) {
          engine.direct_gather_ranks = static_cast<std::size_t>(number_in(entry, {0, most_ranks, true}));
        }},
       {"boards", [](Whole engine, Entry entry) { read_boards(engine.boards, entry); }},
       {"balanced_boards", [](Whole, Entry) {}},
       {"each_step", read_each_step},
       {"costs", read_costs},
       {"errors", read_errors}},
      described);
  // It changes `boards`, wherever in the file those stand.
  described.balanced_boards = described.boards;
  for (Entry entry : document.items) {
    if (entry.setting.key == "balanced_boards") read_boards(described.balanced_boards, entry);
    if (described.balanced_boards.delivery != described.boards.delivery)
      throw InputError(entry.setting.source, "both runs have one delivery", "give it under 'boards'");
  }
  require_key(document, "agents", {path}, "add 'agents:' with one of: stay, follow, regions");
  return described;
}

std::filesystem::path engines_folder() { return installed_path("share/ballast/engines"); }

}  // namespace

EngineDescription EngineDescription::for_run(const Header& header, const Policy& policy) const {
  EngineDescription fitted = *this;
  if (policy.can_rebalance()) fitted.boards = balanced_boards;
  if (!as_imported) return fitted;
  if (header.fixed_regions && agents == AgentRule::follow) fitted.agents = AgentRule::regions;
  fitted.bisects_widest = bisects_widest || header.widest_cuts;
  // Nothing in cells' totals says that the simulation tells a neighbour that it has nothing to say.
  if (!header.follows_agents) fitted.boards.empty_packets = EmptyPackets::none;
  return fitted;
}

std::vector<std::string> ready_engine_names() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(engines_folder()))
    names.push_back(entry.path().stem());
  std::ranges::sort(names);
  return names;
}

EngineDescription engine_in(const Setting& setting) {
  static const std::vector<std::string> names = ready_engine_names();
  const auto ready = std::ranges::find(names, canonical_name(setting.value),
                                       [](const std::string& name) { return canonical_name(name); });
  const std::filesystem::path path =
      ready != names.end() ? engines_folder() / (*ready + ".yaml") : path_in(setting);
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored))
    throw InputError(setting.source, fmt::format("there is no engine or file named {}", quote(setting.value)),
                     "name a YAML file, or one of: " + join(names));
  // A study asks for the same few engines once for each of its cases.
  static std::map<std::string, EngineDescription> by_checksum;
  const std::string checksum = checksum_of_bytes(read_text(path, largest_yaml_bytes));
  if (!by_checksum.contains(checksum)) by_checksum.emplace(checksum, read_engine(path));
  EngineDescription engine = by_checksum.at(checksum);
  engine.checksum = checksum;
  engine.name = ready != names.end() ? *ready : setting.value;
  return engine;
}

}  // namespace ballast
