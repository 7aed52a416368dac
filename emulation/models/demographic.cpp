// People in regions. They change their state, share records with the towns next door, write to kin in
// linked regions, and in time move to one of those. Some regions draw more of them than others.

#include <memory>

#include "emulation/model/builder.hpp"

namespace ballast {
namespace {

/// A region has four towns on a square, and people live in the very middle of one.
constexpr double region_side = 10;
constexpr double town_spacing = region_side / 2;
constexpr std::uint32_t towns_in_region = 4;
constexpr std::size_t payload_words = 16;

struct Citizen {
  std::uint32_t region = 0;
  std::uint32_t town = 0;
  std::uint64_t attributes = 0;
  std::array<std::uint64_t, payload_words> payload{};
};

struct SharedRecord {
  std::uint64_t attributes = 0;
};

struct Letter {
  std::array<std::uint64_t, 4> words{};
};

/// Regions on a square grid. They fall into communities, whose members lie anywhere and are linked.
class Atlas {
 public:
  Atlas(std::size_t regions, std::size_t community_size, std::size_t links_each, double pull_spread,
        std::uint64_t seed)
      : columns_(static_cast<std::size_t>(std::ceil(std::sqrt(static_cast<double>(regions))))),
        partners_(regions) {
    Random random(seed, UINT64_MAX, UINT64_MAX, 1);
    std::vector<std::uint32_t> shuffled(regions);
    for (std::uint32_t region = 0; region < regions; ++region) {
      shuffled[region] = region;
      std::swap(shuffled[region], shuffled[random.bits() % (region + 1)]);
      pull_.push_back(std::pow(pull_spread, random.uniform()));
    }
    for (std::size_t i = 0; i < regions; ++i) {
      const std::size_t first = i - i % community_size;
      const std::size_t members = std::min(community_size, regions - first);
      for (std::size_t link = 0; link < links_each && members > 1; ++link) {
        const std::uint32_t other =
            shuffled[first + (i - first + 1 + random.bits() % (members - 1)) % members];
        partners_[shuffled[i]].push_back(other);
        partners_[other].push_back(shuffled[i]);
      }
    }
  }

  [[nodiscard]] Domain domain() const {
    const std::size_t rows = (partners_.size() + columns_ - 1) / columns_;
    return {2,
            {Axis{Boundary::bounded, 0, region_side * static_cast<double>(columns_)},
             Axis{Boundary::bounded, 0, region_side * static_cast<double>(rows)}}};
  }
  [[nodiscard]] Point place(std::uint32_t region, std::uint32_t town) const {
    const std::size_t column = 2 * (region % columns_) + town % 2;
    const std::size_t row = 2 * (region / columns_) + town / 2;
    return {town_spacing * (static_cast<double>(column) + 0.5),
            town_spacing * (static_cast<double>(row) + 0.5), 0};
  }
  [[nodiscard]] const std::vector<std::uint32_t>& partners(std::uint32_t region) const {
    return partners_[region];
  }
  [[nodiscard]] std::uint32_t any_partner(std::uint32_t region, Random& random) const {
    return partners_[region].empty() ? region : partners_[region][random.bits() % partners_[region].size()];
  }
  /// The chance that someone who thinks of this move makes it.
  [[nodiscard]] double appeal(std::uint32_t from, std::uint32_t to) const {
    return std::min(1.0, pull_[to] / pull_[from]);
  }

 private:
  std::size_t columns_;
  std::vector<std::vector<std::uint32_t>> partners_;
  std::vector<double> pull_;
};

Model make_demographic(Parameters& parameters) {
  const std::size_t agents = parameters.count("agents", 25'600);
  const std::size_t regions = parameters.count("regions", 512, 1, 100'000);
  const std::size_t community_size = parameters.count("community_size", 16, 1, 100'000);
  const std::size_t links_each = parameters.count("links", 3, 0, 16);
  const double pull_spread = parameters.number("pull_spread", 20, {1, 1e6});
  const double state_update = parameters.number("state_update", 0.3, probability);
  const double memory_update = parameters.number("memory_update", 0.5, probability);
  const double remote_interaction = parameters.number("remote_interaction", 0.2, probability);
  const double sharing = parameters.number("sharing", 0.1, probability);
  const double residence_steps = parameters.number("residence_steps", 20, {1, most_steps});
  const auto atlas =
      std::make_shared<const Atlas>(regions, community_size, links_each, pull_spread, parameters.seed());

  ModelBuilder<Citizen> model(parameters, atlas->domain(), {.steps = 100, .cell_size = region_side});
  const Board<SharedRecord> records = model.board<SharedRecord>("records", 1.2 * town_spacing);
  const Board<Letter> letters = model.linked_board<Letter>("letters");
  for (std::uint32_t region = 0; region < regions; ++region) {
    for (const std::uint32_t partner : atlas->partners(region)) {
      for (std::uint32_t town = 0; town < towns_in_region && region < partner; ++town)
        model.link(atlas->place(region, town), atlas->place(partner, town));
    }
  }

  model.founders([=](Founding<Citizen>& founding) {
    for (std::size_t i = 0; i < agents; ++i) {
      const Citizen citizen{static_cast<std::uint32_t>(i % regions),
                            static_cast<std::uint32_t>(i / regions % towns_in_region),
                            founding.random().bits()};
      founding.add(atlas->place(citizen.region, citizen.town), citizen);
    }
  });

  model.phase(
      {.name = "live_and_write", .posts = {records, letters}, .cost = {5000}}, [=](Agent<Citizen>& self) {
        Random& random = self.random();
        if (random.chance(state_update)) self->attributes ^= std::uint64_t{1} << random.bits() % 64;
        if (random.chance(memory_update)) {
          const std::size_t word = random.bits() % payload_words;
          self->payload[word] = random.bits();
        }
        if (random.chance(sharing)) self.post(records, {self->attributes});
        if (random.chance(remote_interaction)) {
          const Point kin = atlas->place(atlas->any_partner(self->region, random), self->town);
          self.send(letters, kin, {{random.bits(), self->attributes, self->payload[0], self->payload[1]}});
        }
      });

  model.phase({.name = "read_and_move", .reads = {records, letters}, .cost = {2000, 200}},
              [=](Agent<Citizen>& self) {
                Random& random = self.random();
                self.read(records, [&](const Point& /*offset*/, const SharedRecord& record) {
                  self->payload[0] += record.attributes;
                });
                self.read(letters, [&](const Point& /*offset*/, const Letter& letter) {
                  if (random.chance(remote_interaction))
                    std::ranges::copy(letter.words, self->payload.begin() + 1);
                });
                if (!random.chance(1 / residence_steps)) return;
                const std::uint32_t region = atlas->any_partner(self->region, random);
                if (!random.chance(atlas->appeal(self->region, region))) return;
                self->region = region;
                self.move_by(atlas->place(region, self->town) + -1.0 * self.position());
              });
  return model.build();
}

const ModelEntry entry("demographic", make_demographic);

}  // namespace
}  // namespace ballast
