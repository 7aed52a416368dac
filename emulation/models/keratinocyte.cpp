// Colonies of skin cells on a culture plate, which lies at z = 0. Stem cells at a colony's edge become
// transit-amplifying cells, which divide a few times, commit, rise and end as corneocytes. HaCaT cells only
// divide.

#include "emulation/model/builder.hpp"

namespace ballast {
namespace {

enum class Kind : std::uint32_t { stem, transit_amplifying, committed, corneocyte, hacat };

struct Keratinocyte {
  double cycle = 0;  ///< The cell divides at 1.
  double heading = 0;
  std::uint32_t divisions = 0;
  std::uint32_t steps_as_kind = 0;
  Kind kind = Kind::stem;
  std::uint32_t contacts = 0;
  std::uint32_t stem_contacts = 0;
};

struct Location {
  Kind kind;
};

constexpr double diameter = 8;
constexpr double plate_height = diameter / 2;
/// A cell with this many contacts is hemmed in, and stops its cycle.
constexpr std::uint32_t inhibiting_contacts = 7;
constexpr std::uint32_t edge_contacts = 3;

bool proliferates(Kind kind) { return kind != Kind::committed && kind != Kind::corneocyte; }

/// Cells push apart and adhere; calcium strengthens the bonds. Dividing cells cling to the plate.
void jostle(Agent<Keratinocyte>& self, Board<Location> locations, double calcium) {
  Point force{};
  self->contacts = self->stem_contacts = 0;
  self.read(locations, [&](const Point& offset, const Location& other) {
    const double distance = std::max(length(offset), 1e-3);
    const double overlap = diameter - distance;
    force = force + -(overlap > 0 ? 0.4 * overlap : 0.1 * calcium * overlap) / distance * offset;
    ++self->contacts;
    self->stem_contacts += other.kind == Kind::stem ? 1 : 0;
  });
  const double height = self.position()[2];
  const double lift = self->kind == Kind::committed && self->contacts > 0 ? 0.3 : -0.05;
  force[2] =
      proliferates(self->kind) ? plate_height - height : std::max(force[2] + lift, plate_height - height);
  self.move_by(capped(force, diameter / 2));
}

struct Differentiation {
  double edge_chance;
  std::size_t transit_divisions;
  std::size_t committed_steps;
  std::size_t corneocyte_steps;
};

void differentiate(Agent<Keratinocyte>& self, const Differentiation& rules) {
  const auto become = [&](Kind kind) {
    self->kind = kind;
    self->steps_as_kind = self->divisions = 0;
  };
  ++self->steps_as_kind;
  const bool at_edge = self->stem_contacts > 0 && self->contacts <= edge_contacts;
  if (self->kind == Kind::stem && at_edge && self.random().chance(rules.edge_chance))
    become(Kind::transit_amplifying);
  const bool spent = self->divisions >= rules.transit_divisions || self->contacts >= inhibiting_contacts;
  if (self->kind == Kind::transit_amplifying && spent) become(Kind::committed);
  if (self->kind == Kind::committed && self->steps_as_kind > rules.committed_steps) become(Kind::corneocyte);
  if (self->kind == Kind::corneocyte && self->steps_as_kind > rules.corneocyte_steps) self.die();
}

Model make_keratinocyte(Parameters& parameters) {
  const std::size_t agents = parameters.count("agents", 3000);
  const std::size_t patches = parameters.count("patches", 6, 1, 1e6);
  const double spread = parameters.number("spread", 1500, positive);
  const double range = parameters.number("range", 10, positive);
  const double hacat_share = parameters.number("hacat_share", 0.2, probability);
  const double calcium = parameters.number("calcium", 0.5, probability);
  const double cycle_steps = parameters.number("cycle_steps", 100, {1, most_steps});
  const Differentiation rules{calcium * parameters.number("edge_differentiation", 0.01, probability),
                              parameters.count("transit_divisions", 3),
                              parameters.count("committed_steps", 60),
                              parameters.count("corneocyte_steps", 150)};
  const double stride = parameters.number("stride", 1, not_negative);

  ModelBuilder<Keratinocyte> model(parameters, {.dimensions = 3}, {.steps = 500, .cell_size = 10});
  const Board<Location> locations = model.board<Location>("location", range);

  model.founders([=](Founding<Keratinocyte>& founding) {
    Random& random = founding.random();
    std::vector<Point> centres(patches);
    for (Point& centre : centres)
      centre = {random.between(-spread, spread), random.between(-spread, spread), plate_height};
    for (std::size_t i = 0; i < agents; ++i) {
      const double distance = spread / 3 * std::sqrt(random.uniform());
      const double angle = random.angle();
      founding.add(centres[i % patches] + distance * Point{std::cos(angle), std::sin(angle), 0},
                   {.cycle = random.uniform(),
                    .heading = random.angle(),
                    .kind = random.chance(hacat_share) ? Kind::hacat : Kind::stem});
    }
  });

  model.phase({.name = "output_location", .posts = {locations}, .cost = {4500}},
              [=](Agent<Keratinocyte>& self) { self.post(locations, {self->kind}); });

  model.phase({.name = "move", .reads = {locations}, .cost = {2500, 300}}, [=](Agent<Keratinocyte>& self) {
    if (self->kind == Kind::corneocyte) return;  // Dead, and locked in place.
    jostle(self, locations, calcium);
    if (self->kind != Kind::transit_amplifying && self->kind != Kind::hacat) return;
    self->heading += self.random().between(-0.5, 0.5);
    self.move_by(stride / (1 + self->contacts) * Point{std::cos(self->heading), std::sin(self->heading), 0});
  });

  model.phase({.name = "cycle", .cost = {1000}}, [=](Agent<Keratinocyte>& self) {
    differentiate(self, rules);
    if (!proliferates(self->kind) || self->contacts >= inhibiting_contacts) return;
    self->cycle += self.random().between(0.5, 1.5) / cycle_steps;
    if (self->cycle < 1) return;
    self->cycle = 0;
    ++self->divisions;
    self->heading = self.random().angle();
    self.spawn(diameter / 2 * Point{std::cos(self->heading), std::sin(self->heading), 0}, self.state());
  });
  return model.build();
}

const ModelEntry entry("keratinocyte", make_keratinocyte);

}  // namespace
}  // namespace ballast
