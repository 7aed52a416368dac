#include "emulation/model/builder.hpp"
#include "tests/helpers/fixture.hpp"
#include "tests/helpers/random_world.hpp"

namespace ballast {
namespace {

std::vector<std::uint64_t> senders(std::span<const Sighting> sightings) {
  std::vector<std::uint64_t> ids;
  for (const Sighting& seen : sightings) ids.push_back(seen.sender);
  return ids;
}

TEST(MessageBoard, AReaderSeesRoundAPeriodicEdgeButNotItself) {
  MessageBoard board({{2, {Axis{Boundary::periodic, 0, 100}, Axis{}}}}, {.range = 5}, 0);
  board.messages().add({9, {99, 0, 0}});
  board.messages().add({3, {2, 4.8, 0}});
  board.messages().add({4, {6.5, 0, 0}});
  board.messages().add({1, {1, 0, 0}});
  const std::span<const Sighting> seen = board.in_range({1, 0, 0}, 1);
  ASSERT_THAT(senders(seen), ElementsAre(3, 9));
  EXPECT_THAT(seen[1].offset, ElementsAre(-2, 0, 0));
}

TEST(MessageBoard, TheIndexFindsWhatTheScanFinds) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    const Header header = RandomWorld(seed, 0).header;
    Random random(seed, 1, 0, 0);
    const auto somewhere = [&] {
      return header.grid.domain.confine(
          9 * Point{random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)});
    };
    MessageBoard scanned(header.grid, header.boards[0], 0);
    for (std::uint64_t id = 0; id < 500; ++id) scanned.messages().add({id, somewhere()});
    MessageBoard indexed = scanned;
    indexed.build_index();
    for (int reader = 0; reader < 200; ++reader) {
      const Point position = somewhere();
      ASSERT_EQ(senders(indexed.in_range(position, 999)), senders(scanned.in_range(position, 999)))
          << "seed " << seed;
    }
  }
}

using Models = Sandbox;

TEST_F(Models, SirSpreadsOnlyIfItIsInfectious) {
  // Only the infectious post, so the messages count person-steps of illness.
  const std::string town = "record sir --agents 3000 --set side=200 --steps 40 -o t ";
  const Json harmless = ballast(town + "--set infectiousness=0 --set lifespan_steps=1000000");
  EXPECT_EQ(harmless["messages_total"], 10 * 20);
  const Json epidemic = ballast(town);
  EXPECT_GT(epidemic["messages_total"], 20'000);
  EXPECT_GT(epidemic["births"], 0);
  EXPECT_EQ(number(epidemic, "/agents_last"),
            3000 + number(epidemic, "/births") - number(epidemic, "/deaths"));
}

TEST_F(Models, ATumourGrowsOnlyWithOxygen) {
  const std::string tumour = "record tumour --agents 3000 --set endothelial=0 --steps 8 -o t ";
  const Json fed = ballast(tumour);
  const Json starved = ballast(tumour + "--set oxygen_uptake=0.99");
  EXPECT_GT(fed["agents_last"], 3300);
  EXPECT_EQ(starved["births"], 0);
  EXPECT_LT(starved["agents_last"], 2400);
}

TEST_F(Models, KeratinocytesAreShedOnlyIfTheyDifferentiate) {
  const std::string plate =
      "record keratinocyte --agents 100 --steps 120 --set cycle_steps=25 --set committed_steps=5 --set "
      "corneocyte_steps=5 -o t ";
  EXPECT_GT(ballast(plate + "--set edge_differentiation=0.2")["deaths"], 100);
  const Json immortal = ballast(plate + "--set hacat_share=1");
  EXPECT_EQ(immortal["deaths"], 0);
  EXPECT_GT(immortal["agents_last"], 800);
}

TEST_F(Models, TheDefaultsAreThePublishedSizes) {
  const Json sir = ballast("record sir --steps 1 -o t");
  EXPECT_EQ(sir["agents_first"], 30'000);
  EXPECT_NEAR(number(sir, "/cells_max"), 65 * 65, 15);
  EXPECT_EQ(make_model({"sir"}).steps, 200);
  EXPECT_EQ(ballast("record tumour --steps 1 -o t")["agents_first"], 63'505);
  EXPECT_EQ(make_model({"tumour"}).steps, 20);
  EXPECT_EQ(make_model({"keratinocyte"}).steps, 500);
}

TEST_F(Models, YamlSetsParametersAndFlagsOverrideIt) {
  write("m.yaml", "\xEF\xBB\xBFModel: SIR\r\nagents:\u00A0500\r\n\r\nSteps: 9 # short\r\nrecovery: 25%\r\n");
  const Json info = ballast("record m.yaml --steps 2 -o t");
  EXPECT_EQ(info["agents_first"], 500);
  EXPECT_EQ(info["steps"], 2);
  EXPECT_EQ(info["parameters"]["recovery"], 0.25);
}

TEST_F(Models, ABadYamlFileIsRefusedByLine) {
  const auto refuse = [&](const std::string& yaml) {
    write("m.yaml", yaml);
    return refusal("record m.yaml -o t");
  };
  EXPECT_THAT(refuse("model: sir\nagnets: 5\n"), AllOf(HasSubstr("m.yaml:2: sir has no parameter 'agnets'"),
                                                       HasSubstr("did you mean 'agents'")));
  EXPECT_THAT(refuse("model: tumor\n"), AllOf(HasSubstr("m.yaml:1:"), HasSubstr("did you mean 'tumour'")));
  EXPECT_THAT(refuse("model: sir\nrecovery: 2\n"),
              HasSubstr("m.yaml:2: recovery is '2', but must be a number from 0 to 1"));
  EXPECT_THAT(refuse("model: sir\nsteps: 1\nsteps: 2\n"),
              HasSubstr("m.yaml:3: 'steps' is already set on line 2"));
  EXPECT_THAT(refuse("model: sir\nsteps: [1, 2]\n"), HasSubstr("m.yaml:2: 'steps' needs a single value"));
  EXPECT_THAT(refuse("model: sir\nsteps: " + std::string(5000, '[')), HasSubstr("not valid YAML"));
  EXPECT_THAT(refuse("agents: 5\n"), HasSubstr("names no model"));
  EXPECT_THAT(refuse("model: sir\nagents: 1e12\n"), HasSubstr("from 0 to 20000000"));
}

}  // namespace
}  // namespace ballast
