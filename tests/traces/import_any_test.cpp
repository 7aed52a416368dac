// Files and folders that are known by their content.

#include <fmt/format.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class ImportAny : public Sandbox {
 protected:
  /// Kind, steps, agents at first and at last, and dimensions.
  std::string totals(const std::filesystem::path& input) {
    const Json info = ballast(fmt::format("import '{}' -o t", input.string()));
    return fmt::format("{} {} {} {} {}", info["kind"].get<std::string>(), info["steps"].dump(),
                       info["agents_first"].dump(), info["agents_last"].dump(), info["dimensions"].dump());
  }
  std::string cells(const std::filesystem::path& input) {
    ballast(fmt::format("import '{}' --cell-size 1 -o t", input.string()));
    ballast("export csv t -o cells.csv");
    return read("cells.csv");
  }
};

TEST_F(ImportAny, PublicOutputHasThePublishedTotals) {
  SKIP_WITHOUT_PUBLIC_DATA();
  for (const auto& [input, right] : std::vector<std::pair<std::string, std::string>>{
           {"physicell/pcdl-2d", "physicell 25 128 117 2"},
           {"physicell/micromets-old-layout", "physicell 2 2871 3276 2"},
           {"vtk/aspect-2-ranks", "vtk 2 10 10 2"},
           {"vtk/chaste-immersed", "vtk 2 587 587 2"},
           {"chaste/crypt", "chaste 241 304 349 2"},
           {"xyz/chemfiles-extended", "xyz 3 192 8 3"},
           {"sumo/trento", "sumo 3 7 7 2"},
           {"agents/flee", "agents 73 300 300 2"},
           {"agents/mesa-3/batch1.csv", "agents 10 300 300 2"},
           {"agents/crowdit.csv.gz", "agents 69 20 1 2"},
           {"flame/gpu2-circles", "flame 1 1024 1024 3"},
           {"lammps/nacl.lammpstrj", "lammps 6 512 512 3"}})
    EXPECT_EQ(totals(public_data / input), right) << input;
  EXPECT_THAT(totals(public_data / "vt/lb-test-4-ranks"), testing::StartsWith("vt 8 76"));
}

TEST_F(ImportAny, PiecesAreRanksAndPhysiCellStartsInSlabs) {
  SKIP_WITHOUT_PUBLIC_DATA();
  EXPECT_EQ(ballast(fmt::format("import '{}' -o t",
                                (public_data / "vtk/aspect-2-ranks").string()))["recorded"]["ranks"],
            2);
  totals(public_data / "physicell/pcdl-2d");
  const auto predict = [&](const std::string& flags) {
    return ballast("predict t --platform ethernet --ranks 4 --balancer none " + flags);
  };
  EXPECT_EQ(predict("")["engine"], "physicell");
  EXPECT_EQ(predict("")["baseline"], predict("--rank-grid 4x1")["baseline"]);
  EXPECT_NE(predict("")["baseline"], predict("--rank-grid 2x2")["baseline"]);
}

TEST_F(ImportAny, EveryEncodingOfVtksOwnWriterGivesTheSamePoints) {
  write("points.csv",
        "step,id,x,y,z\n0,7,0.5,0.5,0.5\n0,8,1.5,4.5,0.5\n0,9,-2.5,1.5,3.5\n0,10,-2.25,1.25,3.25\n");
  const std::string right = cells("points.csv");
  std::size_t files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_folder / "tests/fuzz/inputs/vtk")) {
    if (!entry.path().filename().string().starts_with("written-")) continue;
    EXPECT_EQ(cells(entry.path()), right) << entry.path();
    ++files;
  }
  EXPECT_EQ(files, 9);
}

TEST_F(ImportAny, ExtendedXyzTakesItsColumnsFromProperties) {
  write("plain", "2\n\nAr 0.5 0.5 0.5\nAr 3.5 1.5 2.5\n");
  write("extended",
        "2\nProperties=id:I:1:vel:R:3:species:S:1:pos:R:3\n1 9 9 9 Ar 0.5 0.5 0.5\n2 9 9 9 Ar 3.5 1.5 2.5\n");
  EXPECT_THAT(cells("extended"), AllOf(cells("plain"), HasSubstr("\n0,4,2,3,")));
}

TEST_F(ImportAny, WhatIsNotReadIsNamedWithTheLineThatConvertsIt) {
  for (const auto& [start, name, tool] :
       std::vector<std::array<std::string, 3>>{{"\x89HDF\r\n\x1a\n", "HDF5", "h5py"},
                                               {"PAR1", "Parquet", "read_parquet"},
                                               {"SQLite format 3", "SQLite", "sqlite3 -header"}}) {
    write("output", start + std::string(100, '\0'));
    EXPECT_THAT(refusal("import output -o t"), AllOf(HasSubstr(name), HasSubstr(tool)));
  }
}

}  // namespace
}  // namespace ballast
