// A colorectal tumour that grows in open tissue; lengths are in micrometres. Cells push each other apart and
// live on oxygen from the surface and from vessels. Starved cells signal with VEGF, and vessels sprout
// towards it.

#include <algorithm>

#include "emulation/model/builder.hpp"

namespace ballast {
namespace {

enum class Kind : std::uint32_t { tumour, endothelial };

struct Cell {
  double oxygen = 1;  ///< Relative to a vessel's.
  double vegf = 0;
  double cycle = 0;  ///< The cell divides at 1.
  double pressure = 0;
  Point vegf_gradient{};
  Kind kind = Kind::tumour;
};

struct Location {
  Kind kind;
};

struct Chemistry {
  double oxygen;
  double vegf;
};

constexpr double diameter = 20;
constexpr double lattice_spacing = 18.5;
/// A cell whose neighbours lie this much to one side is at the surface, and draws on the host tissue.
constexpr double surface_lopsidedness = 0.3;
constexpr double initial_oxygen_depth = 90;
constexpr double vegf_kept_each_step = 0.9;

/// The `count` points of a cubic lattice that are nearest to the origin, innermost first.
std::vector<Point> ball_of(std::size_t count) {
  const int half = static_cast<int>(0.63 * std::cbrt(static_cast<double>(count))) + 2;
  std::vector<Point> points;
  for (int x = -half; x < half; ++x) {
    for (int y = -half; y < half; ++y) {
      for (int z = -half; z < half; ++z) points.push_back(lattice_spacing * Point{x + 0.5, y + 0.5, z + 0.5});
    }
  }
  std::ranges::stable_sort(points, {}, squared_length);
  points.resize(count);
  return points;
}

/// A ball of tumour cells, with a vessel that runs through it off its centre.
void found_tumour(Founding<Cell>& founding, std::size_t agents, std::size_t endothelial) {
  Random& random = founding.random();
  const std::vector<Point> ball = ball_of(agents - endothelial);
  const double radius = ball.empty() ? diameter : length(ball.back());
  for (const Point& point : ball) {
    const Point position = point + 2 * random.direction();
    founding.add(position, {.oxygen = std::exp((length(point) - radius) / initial_oxygen_depth),
                            .cycle = random.uniform()});
  }
  for (std::size_t i = 0; i < endothelial; ++i) {
    const double along = (static_cast<double>(i) + 0.5) / static_cast<double>(endothelial) - 0.5;
    founding.add({0.5 * radius, 1.7 * radius * along, 0},
                 {.cycle = random.uniform(), .kind = Kind::endothelial});
  }
}

/// Overlapping cells repel, and cells that do not quite touch adhere. Vessels are anchored, and yield little.
void resolve_forces(Agent<Cell>& self, Board<Location> locations, double stiffness) {
  Point force{};
  Point towards_neighbours{};
  double neighbours = 0;
  self->pressure = 0;
  self.read(locations, [&](const Point& offset, const Location& other) {
    const double distance = std::max(length(offset), 1e-3);
    const double overlap = diameter - distance;
    const double adhesion = other.kind == self->kind ? 0.1 : 0.02;
    force = force + -(overlap > 0 ? overlap : adhesion * overlap) / distance * offset;
    self->pressure += std::max(0.0, overlap) / diameter;
    towards_neighbours = towards_neighbours + 1 / distance * offset;
    ++neighbours;
  });
  self.move_by(capped((self->kind == Kind::tumour ? stiffness : stiffness / 10) * force, diameter / 4));
  if (self->kind == Kind::endothelial || length(towards_neighbours) >= surface_lopsidedness * neighbours) {
    self->oxygen = 1;
  }
}

/// One explicit step of diffusion between neighbours.
void diffuse(Agent<Cell>& self, Board<Chemistry> chemistry) {
  Chemistry sum{self->oxygen, self->vegf};
  double count = 1;
  self->vegf_gradient = {};
  self.read(chemistry, [&](const Point& offset, const Chemistry& other) {
    sum = {sum.oxygen + other.oxygen, sum.vegf + other.vegf};
    self->vegf_gradient = self->vegf_gradient + (other.vegf - self->vegf) * offset;
    ++count;
  });
  self->oxygen = sum.oxygen / count;
  self->vegf = vegf_kept_each_step * sum.vegf / count;
}

Model make_tumour(Parameters& parameters) {
  const std::size_t agents = parameters.count("agents", 63'505);
  const std::size_t endothelial = std::min(agents, parameters.count("endothelial", 49));
  const double range = parameters.number("range", 25, positive);
  const double stiffness = parameters.number("stiffness", 0.3, probability);
  const double uptake = parameters.number("oxygen_uptake", 0.01, probability);
  const double hypoxia = parameters.number("hypoxia", 0.25, probability);
  const double anoxia = parameters.number("anoxia", 0.03, probability);
  const std::size_t survival_steps = parameters.count("survival_steps", 12, 1, most_steps);
  const double cycle_steps = parameters.number("cycle_steps", 24, {1, most_steps});
  const double sprout_steps = parameters.number("sprout_steps", 4, {1, most_steps});
  const double sprout_vegf = parameters.number("sprout_vegf", 0.05, not_negative);
  const double arrest_pressure = parameters.number("arrest_pressure", 1.5, not_negative);
  const double collapse_pressure = parameters.number("collapse_pressure", 3, not_negative);

  ModelBuilder<Cell> model(parameters, {.dimensions = 3}, {.steps = 20, .cell_size = 50});
  const Board<Location> locations = model.board<Location>("location", range);
  const Board<Chemistry> chemistry = model.board<Chemistry>("chemistry", range);
  model.founders([=](Founding<Cell>& founding) { found_tumour(founding, agents, endothelial); });

  model.phase({.name = "output_location", .posts = {locations}, .cost = {2500}},
              [=](Agent<Cell>& self) { self.post(locations, {self->kind}); });

  model.phase({.name = "resolve_forces", .reads = {locations}, .posts = {chemistry}, .cost = {1500, 300}},
              [=](Agent<Cell>& self) {
                resolve_forces(self, locations, stiffness);
                self.post(chemistry, {self->oxygen, self->vegf});
              });

  model.phase({.name = "update_chemistry", .reads = {chemistry}, .cost = {1000, 250}},
              [=](Agent<Cell>& self) {
                diffuse(self, chemistry);
                if (self->kind != Kind::tumour) return;
                self->oxygen *= 1 - uptake;
                if (self->oxygen < hypoxia)
                  self->vegf += (1 - vegf_kept_each_step) * (1 - self->oxygen / hypoxia);
              });

  model.phase({.name = "cycle", .cost = {500}}, [=](Agent<Cell>& self) {
    Point towards{};
    if (self->kind == Kind::tumour) {
      if (self->oxygen < anoxia && self.random().chance(1 / static_cast<double>(survival_steps))) self.die();
      if (self->oxygen >= hypoxia && self->pressure < arrest_pressure)
        self->cycle += self->oxygen / cycle_steps;
    } else {
      if (self->pressure > collapse_pressure) self.die();
      if (self->vegf > sprout_vegf) self->cycle += 1 / sprout_steps;
      towards = capped(1e9 * self->vegf_gradient, 2);
    }
    if (self->cycle < 1 || self.died()) return;
    self->cycle = 0;
    self.spawn(capped(diameter * (towards + self.random().direction()), 0.7 * diameter), self.state());
  });
  return model.build();
}

const ModelEntry entry("tumour", make_tumour);

}  // namespace
}  // namespace ballast
