#include "tests/helpers/random_world.hpp"

#include <algorithm>

#include "emulation/model/random.hpp"

namespace ballast {

RandomWorld::RandomWorld(unsigned seed, std::size_t step_count) {
  Random random(seed, 0, 0, 0);
  Domain domain{.dimensions = 2 + seed % 2};
  for (std::size_t axis = 0; axis < domain.dimensions; ++axis) {
    domain.axes[axis] = {static_cast<Boundary>(random.bits() % 3), -random.between(3, 9),
                         random.between(3, 9)};
  }
  header = {.model = "random",
            .grid = {domain, 1},
            .phases = {"post", "read"},
            .boards = {{"near", random.between(0.5, 2.5), 0, 1}},
            .follows_agents = true};

  struct Walker {
    std::uint64_t id;
    std::uint64_t parent_id;
    Point position;
  };
  const auto stray = [&](const Point& from, double most) {
    Point to = from;
    for (double& coordinate : to) coordinate += random.between(-most, most);
    return domain.confine(to);
  };
  std::vector<Walker> walkers;
  std::uint64_t next_id = 0;
  while (next_id < 200) walkers.push_back({next_id++, 0, stray({}, 8)});

  StepBuilder builder(header, {24});
  while (steps.size() < step_count) {
    std::vector<AgentSample> samples;
    std::vector<PhaseSample> work;
    std::vector<Walker> next;
    for (const Walker& walker : walkers) {
      samples.push_back({walker.id, walker.parent_id, header.grid.cell_of(walker.position),
                         random.chance(0.6) ? 1U : 0U, random.chance(0.5) ? 1U : 0U, 40});
      for (const std::uint64_t flops : {1 + random.bits() % 999, 1 + random.bits() % 99})
        work.push_back({static_cast<double>(flops), flops});
      if (!random.chance(0.1)) next.push_back({walker.id, 0, stray(walker.position, 1)});
      if (random.chance(0.1)) next.push_back({next_id++, walker.id, stray(walker.position, 1)});
    }
    steps.push_back(builder.build(samples, work));
    steps.back().scan_flops = {1.5};
    walkers = next;
  }
}

}  // namespace ballast
