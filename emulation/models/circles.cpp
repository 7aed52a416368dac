// Discs that start in a heap and push each other apart. It is the usual benchmark of FLAME.
#include "emulation/model/builder.hpp"

namespace ballast {
namespace {

struct Circle {
  Point force{};
};

struct Location {};

Model make_circles(Parameters& parameters) {
  const std::size_t agents = parameters.count("agents", 10'000);
  const double radius = parameters.number("radius", 1, positive);
  const double cover = parameters.number("cover", 2, positive);
  const double stiffness = parameters.number("stiffness", 0.1, probability);

  ModelBuilder<Circle> model(parameters, {.dimensions = 2}, {.steps = 100, .cell_size = 4 * radius});
  const Board<Location> locations = model.board<Location>("location", 2 * radius);

  model.founders([=](Founding<Circle>& founding) {
    // The discs would cover the heap so many times.
    const double heap_radius = radius * std::sqrt(static_cast<double>(agents) / cover);
    for (std::size_t i = 0; i < agents; ++i) {
      const double distance = heap_radius * std::sqrt(founding.random().uniform());
      const double angle = founding.random().angle();
      founding.add({distance * std::cos(angle), distance * std::sin(angle), 0}, {});
    }
  });
  model.phase({.name = "output", .posts = {locations}, .cost = {2000}},
              [=](Agent<Circle>& self) { self.post(locations, {}); });
  model.phase({.name = "input_and_move", .reads = {locations}, .cost = {2000, 400}},
              [=](Agent<Circle>& self) {
                self->force = {};
                self.read(locations, [&](const Point& offset, const Location& /*message*/) {
                  const double distance = length(offset);
                  if (distance > 0)
                    self->force = self->force + stiffness * (distance - 2 * radius) / distance * offset;
                });
                self.move_by(capped(self->force, radius));
              });
  return model.build();
}

const ModelEntry entry("circles", make_circles);

}  // namespace
}  // namespace ballast
