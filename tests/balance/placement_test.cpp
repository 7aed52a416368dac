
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

}  // namespace
}  // namespace ballast
