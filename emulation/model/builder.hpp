#pragma once

// All that a model's file includes. docs/models.md shows how to write one.

#include <initializer_list>

#include "emulation/model/catalogue.hpp"
#include "emulation/model/vectors.hpp"

namespace ballast {

/// A board, as an agent function names it.
struct BoardId {
  std::size_t index;
};
template <Plain Message>
struct Board : BoardId {};

/// Zeroes the padding of a state, whose bytes go into the checksum.
template <Plain State>
void clear_padding([[maybe_unused]] void* state) {
#if __has_builtin(__builtin_clear_padding)
  __builtin_clear_padding(static_cast<State*>(state));
#endif
}

/// What an agent function can see and do.
template <Plain State>
class Agent {
 public:
  explicit Agent(Turn& turn) : turn_(turn) {}

  State* operator->() { return static_cast<State*>(turn_.state); }
  [[nodiscard]] const State& state() const { return *static_cast<const State*>(turn_.state); }
  [[nodiscard]] const Point& position() const { return turn_.head.position; }
  [[nodiscard]] std::size_t step() const { return turn_.step; }
  [[nodiscard]] Random& random() { return turn_.random; }

  void move_by(const Point& offset) { turn_.deeds.displacement = turn_.deeds.displacement + offset; }
  void die() { turn_.deeds.died = true; }
  [[nodiscard]] bool died() const { return turn_.deeds.died; }
  void spawn(const Point& offset, const State& state) {
    clear_padding<State>(new (turn_.spawn(offset)) State(state));
  }

  template <class Message>
  void post(Board<Message> board, const Message& message) {
    new (turn_.post(board.index, std::nullopt)) Message(message);
  }
  /// Posts on the linked board, to the agents that stand at `place`. It is this agent's own, or linked to it.
  template <class Message>
  void send(Board<Message> board, const Point& place, const Message& message) {
    new (turn_.post(board.index, place)) Message(message);
  }

  /// Calls `visit(offset, message)` for each other agent's message that is nearer than the board's range.
  template <class Message, class Visit>
  void read(Board<Message> board, Visit visit) {
    for (const Sighting& seen : turn_.read(board.index))
      visit(seen.offset, *static_cast<const Message*>(seen.body));
  }

 private:
  Turn& turn_;
};

/// Makes the founding agents, in an order that numbers them.
template <Plain State>
class Founding {
 public:
  Founding(const AddFounder& add, std::uint64_t seed) : add_(add), random_(seed, UINT64_MAX, UINT64_MAX, 0) {}

  [[nodiscard]] Random& random() { return random_; }
  void add(const Point& position, const State& state) {
    clear_padding<State>(new (add_(position)) State(state));
  }

 private:
  const AddFounder& add_;
  Random random_;
};

struct ModelDefaults {
  std::size_t steps;
  double cell_size;
};

struct PhaseDeclaration {
  std::string name;
  std::vector<BoardId> reads;
  std::vector<BoardId> posts;
  PhaseCost cost;
};

template <Plain State>
class ModelBuilder {
  static_assert(alignof(State) <= alignof(AgentHead));

 public:
  /// Declares the parameters `steps`, `seed`, `cell_size` and `work_factor`, which every model has.
  ModelBuilder(Parameters& parameters, const Domain& domain, const ModelDefaults& defaults) {
    model_.steps = parameters.count("steps", defaults.steps, 1, most_steps);
    model_.seed = parameters.seed();
    model_.grid = {domain, parameters.number("cell_size", defaults.cell_size, positive)};
    model_.work_factor = parameters.number("work_factor", 1, {1, 1e9, true});
    model_.state_bytes = sizeof(State);
  }

  template <Plain Message>
  Board<Message> board(const std::string& name, double range) {
    model_.boards.push_back({name, range, most_phases, most_phases});
    model_.message_bytes.push_back(std::is_empty_v<Message> ? 0 : sizeof(Message));
    return {{model_.boards.size() - 1}};
  }

  /// A board whose messages go from one place to another. A model has one at most.
  template <Plain Message>
  Board<Message> linked_board(const std::string& name) {
    const Board<Message> made = board<Message>(name, 0);
    model_.boards.back().linked = true;
    return made;
  }
  /// Lets agents at either place send to the other.
  void link(const Point& one, const Point& other) { model_.links.emplace_back(one, other); }

  /// `found` takes a `Founding<State>&`.
  template <class Found>
  void founders(Found found) {
    model_.found = [found, seed = model_.seed](const AddFounder& add) {
      Founding<State> founding(add, seed);
      found(founding);
    };
  }

  /// Phases run in the order of these calls. `act` takes an `Agent<State>&`.
  template <class Act>
  void phase(const PhaseDeclaration& declared, Act act) {
    for (const BoardId board : declared.reads)
      model_.boards[board.index].reading_phase = model_.phases.size();
    for (const BoardId board : declared.posts)
      model_.boards[board.index].posting_phase = model_.phases.size();
    model_.phases.push_back({declared.name, declared.cost, [act](Turn& turn) {
                               Agent<State> agent(turn);
                               act(agent);
                               clear_padding<State>(turn.state);
                             }});
  }

  [[nodiscard]] Model build() { return std::move(model_); }

 private:
  Model model_;
};

}  // namespace ballast
