#include "emulation/model/random.hpp"
#include "replay/placement/owners.hpp"
#include "replay/steps/rebalance.hpp"
#include "replay/steps/traffic.hpp"
#include "tests/helpers/fixture.hpp"
#include "tests/helpers/random_world.hpp"

namespace ballast {
namespace {

constexpr std::size_t rank_count = 5;

Placement random_placement(const Step& step, Random& random) {
  Placement placement(step.cells.size());
  std::ranges::generate(placement, [&] { return random.bits() % rank_count; });
  return placement;
}

void expect_migration_conserves(const Step& step, const Holdings& before, const Placement& placement,
                                const Holdings& after) {
  const MigrationPlan plan = plan_migration(before, placement, rank_count);
  const LoadTable had = before.loads_by_rank(rank_count);
  const LoadTable has = after.loads_by_rank(rank_count);
  std::vector<double> bytes_gained(rank_count);
  for (const Message& message : plan.messages) {
    bytes_gained[message.from] -= message.bytes;
    bytes_gained[message.to] += message.bytes;
  }
  for (Rank rank = 0; rank < rank_count; ++rank) {
    EXPECT_NEAR(40 * plan.agents_out[rank], plan.bytes_out[rank], 1e-6);  // Each agent has 40 bytes.
    EXPECT_NEAR(had[rank][Columns::agents] + bytes_gained[rank] / 40, has[rank][Columns::agents], 1e-9);
    EXPECT_NEAR(had[rank][Columns::state_bytes] + bytes_gained[rank], has[rank][Columns::state_bytes], 1e-6);
  }
  for (std::size_t column = 0; column < had.columns().count(); ++column) {
    EXPECT_NEAR(had.total(column), step.loads.total(column), 1e-6);
    EXPECT_NEAR(has.total(column), step.loads.total(column), 1e-6);
  }
  EXPECT_LE(plan.messages.size(), rank_count * (rank_count - 1));
}

TEST(Holdings, AgentsWorkAndBytesAreConservedByFollowingAndByMigration) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    RandomWorld world(seed, 6);
    world.header.follows_agents = seed % 3 != 0;
    Random random(seed, 2, 0, 0);
    const Ownership ownership = seed % 4 < 2 ? Ownership::agent : Ownership::cell;
    Owners owners(world.header, ownership, AgentRule::follow,
                  {world.header.grid, world.steps[0].cells, rank_count, {}}, rank_count);
    Holdings holdings = ownership == Ownership::agent
                            ? owners.deal(world.steps[0])
                            : owners.assign(world.steps[0], random_placement(world.steps[0], random));
    for (std::size_t i = 1; i < world.steps.size(); ++i) {
      const Step& step = world.steps[i];
      holdings = owners.follow(world.steps[i - 1], holdings, step);
      if (i % 2 == 1) continue;
      const Placement placement = random_placement(step, random);
      const Holdings before = std::exchange(holdings, owners.assign(step, placement));
      expect_migration_conserves(step, before, placement, holdings);
    }
  }
}

/// Agents 0 and 1 start in cell 1, and agent 2 in cell 5. Then all are in the new cell 3, with two children
/// of 2.
class Meeting : public testing::Test {
 protected:
  Meeting() {
    StepBuilder builder(header_, {});
    apart_ =
        builder.build({{0, 0, {1, 0, 0}, 0, 0, 8}, {1, 0, {1, 0, 0}, 0, 0, 8}, {2, 0, {5, 0, 0}, 0, 0, 8}},
                      std::vector<PhaseSample>(3));
    std::vector<AgentSample> all;
    for (const std::uint64_t id : {0, 1, 2, 7, 8}) all.push_back({id, 2, {3, 0, 0}, 0, 0, 8});
    together_ = builder.build(all, {{1, 1}, {2, 2}, {4, 4}, {8, 8}, {16, 16}});
  }

  Holdings follow(Ownership ownership) {
    Owners owners(header_, ownership, AgentRule::follow, {header_.grid, apart_.cells, 2, {}}, 2);
    return owners.follow(apart_, owners.assign(apart_, {1, 0}), together_);
  }

  Header header_{.phases = {"only"}, .follows_agents = true};
  Step apart_;
  Step together_;
};

TEST_F(Meeting, ANewCellGoesToTheRankThatMostOfItsAgentsCameFrom) {
  const Holdings holdings = follow(Ownership::cell);
  EXPECT_THAT(holdings.rank, ElementsAre(0));
  EXPECT_THAT(hand_over({{0, 1}, {1, 0}}, apart_, {1, 0}, together_, holdings.rank).late,
              ElementsAre(Message{1, 0, 2 * 8}));
}

TEST_F(Meeting, UnderAgentOwnershipOffspringStayWithTheirParent) {
  const LoadTable loads = follow(Ownership::agent).loads_by_rank(2);
  EXPECT_EQ(loads.own_flops(0), 4 + 8 + 16);
  EXPECT_EQ(loads.own_flops(1), 1 + 2);
}

TEST(Regions, ACutThroughALayerGoesOnWhereItParted) {
  const std::vector<CellId> cells{{1, 1, 0}, {1, 9, 0}, {5, 2, 0}, {5, 4, 0},
                                  {5, 6, 0}, {9, 1, 0}, {9, 9, 0}};
  const Regions regions(cells, {3, 3, 3, 3, 7, 7, 7});
  EXPECT_EQ(regions.rank_of({4, 50, 0}), 3);
  EXPECT_EQ(regions.rank_of({5, 3, 0}), 3);
  EXPECT_EQ(regions.rank_of({5, 7, 0}), 7);
  EXPECT_EQ(regions.rank_of({6, -50, 0}), 7);
}

}  // namespace
}  // namespace ballast
