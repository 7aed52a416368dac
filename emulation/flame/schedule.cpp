#include <fmt/format.h>

#include <algorithm>

#include "emulation/flame/description.hpp"
#include "support/text.hpp"

namespace ballast::flame {

namespace {

/// A state or a board: how many functions have still to lead to it, and the first phase that may follow it.
struct Gate {
  std::size_t waiting_for = 0;
  std::size_t phase = 0;
  /// In FLAME, each function lies one layer after all that it waits for.
  std::size_t layer = 0;

  void pass(std::size_t next_phase, std::size_t next_layer) {
    layer = std::max(layer, next_layer);
    --waiting_for;
    phase = std::max(phase, next_phase);
  }
};

void find_start(AgentType& agent, const std::vector<Gate>& states) {
  std::vector<std::string> starts;
  for (std::size_t state = 0; state < states.size(); ++state) {
    if (states[state].waiting_for > 0) continue;
    agent.start_state = state;
    starts.push_back(quote(agent.states[state]));
  }
  if (starts.size() > 1) {
    throw InputError(agent.memory.source,
                     fmt::format("{} has more than one start state: {}", agent.memory.name, join(starts)),
                     "check the spelling of its functions' states");
  }
}

/// How far FLAME moves a function in its layer: forward (below 0) if others wait long for what it posts, and
/// back if it reads what was posted long before. `order` is the order so far.
std::ptrdiff_t score_of(const std::vector<Function*>& order, std::size_t index) {
  const auto reads = [](const Function& function, std::size_t message) {
    return std::ranges::count(function.inputs, message, &Input::message) > 0;
  };
  std::size_t to_readers = 0;
  std::size_t from_posters = 0;
  for (const std::size_t message : order[index]->outputs) {
    std::size_t first = index;
    while (first < order.size() && !reads(*order[first], message)) ++first;
    if (first < order.size()) to_readers += first - index;
  }
  for (const Input& input : order[index]->inputs) {
    std::size_t after = index;
    while (after > 0 && std::ranges::count(order[after - 1]->outputs, input.message) == 0) --after;
    if (after > 0) from_posters += index - after + 1;
  }
  if (from_posters == to_readers) return 0;
  return from_posters > to_readers ? static_cast<std::ptrdiff_t>(from_posters)
                                   : -static_cast<std::ptrdiff_t>(to_readers);
}

/// Takes each function's layer and its place in the model's files.
void take_flames_turns(std::vector<Function>& functions,
                       const std::vector<std::pair<std::size_t, std::size_t>>& places) {
  const auto place_of = [&](const Function* function) { return places[function - functions.data()]; };
  std::vector<Function*> order;
  order.reserve(functions.size());
  for (Function& function : functions) order.push_back(&function);
  std::ranges::sort(order, {}, [&](const Function* function) {
    return std::tuple(place_of(function).first, ~function->agent, ~place_of(function).second);
  });
  std::vector<std::ptrdiff_t> scores(functions.size());
  for (std::size_t i = 0; i < order.size(); ++i) scores[order[i] - functions.data()] = score_of(order, i);
  std::ranges::stable_sort(order, {}, [&](const Function* function) {
    const std::ptrdiff_t score = scores[function - functions.data()];
    return std::tuple(place_of(function).first, std::clamp<std::ptrdiff_t>(score, -1, 1), -score);
  });
  for (std::size_t i = 0; i < order.size(); ++i) order[i]->flame_turn = i;
}

}  // namespace

void schedule(Description& model) {
  std::vector<std::vector<Gate>> states;
  states.reserve(model.agents.size());
  for (const AgentType& agent : model.agents) states.emplace_back(agent.states.size());
  std::vector<Gate> boards(model.messages.size());
  for (const Function& function : model.functions) {
    ++states[function.agent][function.to_state].waiting_for;
    for (const std::size_t message : function.outputs) ++boards[message].waiting_for;
  }
  for (std::size_t type = 0; type < model.agents.size(); ++type) find_start(model.agents[type], states[type]);

  for (std::size_t i = 0; i < model.functions.size(); ++i) model.functions[i].flame_turn = i;
  std::vector<std::pair<std::size_t, std::size_t>> places;
  std::list<Function> waiting(model.functions.begin(), model.functions.end());
  model.functions.clear();
  while (!waiting.empty()) {
    const auto ready = std::ranges::find_if(waiting, [&](const Function& function) {
      return states[function.agent][function.from_state].waiting_for == 0 &&
             std::ranges::all_of(function.inputs,
                                 [&](const Input& input) { return boards[input.message].waiting_for == 0; });
    });
    if (ready == waiting.end()) {
      throw InputError(
          waiting.front().source,
          fmt::format("{} can never run: states and messages depend on each other in a cycle",
                      waiting.front().name),
          "in one iteration, no state may come twice, and a message is read only after all have posted it");
    }
    ready->phase = states[ready->agent][ready->from_state].phase;
    std::size_t layer = states[ready->agent][ready->from_state].layer;
    for (const Input& input : ready->inputs) {
      ready->phase = std::max(ready->phase, boards[input.message].phase);
      layer = std::max(layer, boards[input.message].layer);
    }
    states[ready->agent][ready->to_state].pass(ready->phase, layer + 1);
    for (const std::size_t message : ready->outputs) boards[message].pass(ready->phase + 1, layer + 1);
    places.emplace_back(layer, ready->flame_turn);
    model.functions.push_back(*ready);
    waiting.erase(ready);
  }
  take_flames_turns(model.functions, places);
}

}  // namespace ballast::flame
