#include "balance/balancer.hpp"
#include "balance/geometric.hpp"
#include "balance/protocol.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

std::vector<CellId> rectangle(int width, int height) {
  std::vector<CellId> cells;
  for (int x = 1; x <= width; ++x) {
    for (int y = 1; y <= height; ++y) cells.push_back({x, y, 0});
  }
  return cells;
}

TEST(Geometric, BlocksHaveTheLeastSurfaceAndCountAlongXFirst) {
  EXPECT_THAT(GeometricBlocks({}, rectangle(16, 16), 8, {}).blocks(), ElementsAre(4, 2, 1));
  EXPECT_THAT(GeometricBlocks({}, rectangle(2, 64), 8, {}).blocks(), ElementsAre(1, 8, 1));
  EXPECT_THAT(GeometricBlocks({{.dimensions = 3}}, std::vector<CellId>{{1, 1, 1}, {9, 9, 9}}, 8, {}).blocks(),
              ElementsAre(2, 2, 2));

  const GeometricBlocks blocks({}, rectangle(8, 8), 8, std::vector<std::size_t>{2, 4});
  EXPECT_EQ(blocks.rank_of({4, 2, 0}), 0);
  EXPECT_EQ(blocks.rank_of({5, 2, 0}), 1);
  EXPECT_EQ(blocks.rank_of({4, 3, 0}), 2);
  EXPECT_EQ(blocks.rank_of({99, 99, 0}), 7);
}

TEST(Geometric, ADeclaredBoxIsCutWhereverTheAgentsAre) {
  const Axis side{Boundary::bounded, 0, 100};
  const GeometricBlocks blocks({{2, {side, side}}, 1}, rectangle(8, 8), 4, {});
  EXPECT_EQ(blocks.rank_of({8, 8, 0}), 0);
  EXPECT_EQ(blocks.rank_of({51, 50, 0}), 1);
}

TEST(Tree, EveryRankButTheFirstIsTheChildOfItsParentAlone) {
  for (const std::size_t ranks : {1, 2, 7, 24, 128}) {
    std::vector<int> parents(ranks);
    for (Rank rank = 0; rank < ranks; ++rank) {
      for (const Rank child : tree::children(rank, ranks)) {
        EXPECT_EQ(tree::parent(child), rank);
        ++parents.at(child);
      }
    }
    EXPECT_EQ(static_cast<std::size_t>(std::ranges::count(parents, 1)), ranks - 1);
  }
}

/// A square of equal cells, of which rank 0 starts with the left three quarters.
class Phg : public testing::TestWithParam<const char*> {
 protected:
  static constexpr int side = 24;

  Phg() : cells_(rectangle(side, side)) {
    LoadTable loads({.phases = 1}, 0);
    for (const CellId& cell : cells_) {
      const std::span<double> load = loads.append_row();
      load[Columns::flops(0)] = 1e9;
      load[Columns::state_bytes] = 1000;
      start_.push_back(cell[0] <= 18 ? 0 : 1);
    }
    graph_ = make_hypergraph(find_zones({}, 1, cells_), loads, {}, Delivery::filtered);
  }

  Placement place(const std::vector<double>& speeds) {
    return make_balancer(GetParam(), {speeds, 0.03})->place(graph_, start_, 1);
  }

  std::vector<CellId> cells_;
  Placement start_;
  Hypergraph graph_;
};

TEST_P(Phg, EvensTheLoadWithAShortBorderAndMovesLittle) {
  const Placement placement = place({1, 1});
  EXPECT_NEAR(std::ranges::count(placement, 0), side * side / 2.0, 0.03 * side * side / 2);
  int border_cells = 0;
  int moved = 0;
  for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
    border_cells += std::ranges::any_of(graph_.edges[cell],
                                        [&](auto other) { return placement[other] != placement[cell]; })
                        ? 1
                        : 0;
    moved += placement[cell] != start_[cell] ? 1 : 0;
  }
  EXPECT_LE(border_cells, 4 * side);  // A straight cut has 2 x side; a scattered one has nearly all.
  // A quarter must move. From scratch, a cut across the old one moves half.
  EXPECT_LE(moved, (GetParam() == std::string("phg-partition") ? 0.53 : 0.3) * side * side);
  EXPECT_EQ(placement, place({1, 1}));
}

TEST_P(Phg, SharesFollowTheSpeeds) {
  const Placement placement = place({1, 3});
  EXPECT_NEAR(std::ranges::count(placement, 1), 0.75 * side * side, 0.03 * side * side);
}

INSTANTIATE_TEST_SUITE_P(Approaches, Phg, testing::Values("phg", "phg-partition", "phg-refine"));

}  // namespace
}  // namespace ballast
