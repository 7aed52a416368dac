// An epidemic on a torus. People wander, age, infect those near them, recover or die, and have children.

#include "emulation/model/builder.hpp"

namespace ballast {
namespace {

enum class Health : std::uint32_t { susceptible, infectious, recovered };

struct Person {
  double heading = 0;
  std::uint32_t age_steps = 0;
  std::uint32_t sick_steps = 0;
  Health health = Health::susceptible;
};

/// Its position says it all.
struct Contagion {};

Model make_sir(Parameters& parameters) {
  const std::size_t agents = parameters.count("agents", 30'000);
  const std::size_t infected = parameters.count("infected", 10);
  const double side = parameters.number("side", 650, positive);
  const double range = parameters.number("range", 5, positive);
  const double stride = parameters.number("stride", 2, not_negative);
  const double turn_radians = parameters.number("turn_radians", 1, not_negative);
  const double infectiousness = parameters.number("infectiousness", 0.4, probability);
  const std::size_t illness_steps = parameters.count("illness_steps", 20, 1, most_steps);
  const double recovery = parameters.number("recovery", 0.8, probability);
  const std::size_t lifespan_steps = parameters.count("lifespan_steps", 100, 1, most_steps);
  const double offspring = parameters.number("offspring", 1.5, {0, 100});

  const Axis axis{Boundary::periodic, 0, side};
  ModelBuilder<Person> model(parameters, {2, {axis, axis}}, {.steps = 200, .cell_size = 10});
  const Board<Contagion> contagion = model.board<Contagion>("infected", range);

  model.founders([=](Founding<Person>& founding) {
    Random& random = founding.random();
    for (std::size_t i = 0; i < agents; ++i) {
      const Point position{random.between(0, side), random.between(0, side), 0};
      founding.add(position, {.heading = random.angle(),
                              .age_steps = static_cast<std::uint32_t>(random.bits() % lifespan_steps),
                              .health = i < infected ? Health::infectious : Health::susceptible});
    }
  });

  model.phase({.name = "age_and_move", .posts = {contagion}, .cost = {4000}}, [=](Agent<Person>& self) {
    if (++self->age_steps > lifespan_steps) self.die();
    self->heading += self.random().between(-turn_radians, turn_radians);
    self.move_by({stride * std::cos(self->heading), stride * std::sin(self->heading), 0});
    if (self->health == Health::infectious) self.post(contagion, {});
  });

  model.phase({.name = "infect_and_breed", .reads = {contagion}, .cost = {1800, 300}},
              [=](Agent<Person>& self) {
                if (self->health == Health::susceptible) {
                  self.read(contagion, [&](const Point& /*offset*/, const Contagion& /*message*/) {
                    if (self.random().chance(infectiousness)) self->health = Health::infectious;
                  });
                } else if (self->health == Health::infectious && ++self->sick_steps >= illness_steps) {
                  self->health = Health::recovered;
                  if (!self.random().chance(recovery)) self.die();
                }
                const bool fertile = !self.died() && self->health != Health::infectious;
                if (fertile && self.random().chance(offspring / static_cast<double>(lifespan_steps))) {
                  self.spawn({}, {.heading = self.random().angle()});
                }
              });
  return model.build();
}

const ModelEntry entry("sir", make_sir);

}  // namespace
}  // namespace ballast
