#pragma once

// A FLAME model's agents, messages and functions, as read from its XMML and put into phases.

#include <filesystem>
#include <list>
#include <optional>

#include "emulation/flame/values.hpp"

namespace ballast::flame {

/// A C expression, in which `a` is the agent and `m` the message.
struct Rule {
  std::string code;
  Source source;
};

struct Input {
  std::size_t message = 0;
  Rule filter;
  /// If the filter is a box around the agent: its axes, and half its side as the model writes it.
  std::size_t box_axes = 0;
  std::string box_reach;
  /// If the filter is a.NAME EQ m.NAME, either way round: the agent's variable and the message's.
  std::optional<std::pair<std::string, std::string>> equated;
  /// Rising.
  Rule sort_key;
  bool shuffled = false;
};

struct Function {
  std::string name;
  Source source;
  std::size_t agent = 0;
  std::size_t from_state = 0;
  std::size_t to_state = 0;
  Rule condition;
  std::vector<Input> inputs;
  std::vector<std::size_t> outputs;
  /// Boards are exchanged between phases.
  std::size_t phase = 0;
  /// Its place in the order in which FLAME runs the functions, each on all of its agents.
  std::size_t flame_turn = 0;
};

struct AgentType {
  Record memory;
  std::vector<std::string> states;
  std::size_t start_state = 0;
};

/// A model's XMML, with its nested files.
struct Description {
  std::string name;
  std::filesystem::path file;
  std::vector<std::filesystem::path> function_files;
  Record constants;
  /// Each after those that it holds. Variables point into this list.
  std::list<Record> data_types;
  std::vector<AgentType> agents;
  std::vector<Record> messages;
  /// In an order in which they can run.
  std::vector<Function> functions;
  /// For the user.
  std::vector<std::string> notes;
};

/// Throws an InputError for what is wrong or not supported, by name and line.
[[nodiscard]] Description read_description(const std::filesystem::path& file);

/// Finds the start states, puts the functions into the fewest phases, and gives each its turn in FLAME.
void schedule(Description& model);

}  // namespace ballast::flame
