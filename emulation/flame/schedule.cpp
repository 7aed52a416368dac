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

  void pass(std::size_t next_phase) {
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
    for (const Input& input : ready->inputs)
      ready->phase = std::max(ready->phase, boards[input.message].phase);
    states[ready->agent][ready->to_state].pass(ready->phase);
    for (const std::size_t message : ready->outputs) boards[message].pass(ready->phase + 1);
    model.functions.push_back(*ready);
    waiting.erase(ready);
  }
}

}  // namespace ballast::flame
