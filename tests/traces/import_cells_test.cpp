#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

using ImportCells = Sandbox;

constexpr const char* usual_header = "step,x,y,z,agents,flops,messages,message_bytes,state_bytes\n";

TEST_F(ImportCells, InfoGivesTheFilesTotals) {
  write("a.csv",
        std::string(usual_header) +
            "0,1,1,1,3,100,3,96,120\n0,-2,1,5,4,250.5,0,0,160\n1,1,1,1,9,50,2,64,360\n1,7,7,7,0,0,0,0,0\n");
  ballast("import cells a.csv -o t");
  const Json info = ballast("info t");
  EXPECT_EQ(info["steps"], 2);
  EXPECT_EQ(info["cells_max"], 2);
  EXPECT_EQ(info["agents_first"], 7);
  EXPECT_EQ(info["agents_last"], 9);
  EXPECT_EQ(info["flops_total"], 400.5);
  EXPECT_EQ(info["message_bytes_total"], 160);
  EXPECT_EQ(info["dimensions"], 3);
}

TEST_F(ImportCells, RowOrderSeveralFilesAndPipesGiveTheSameTrace) {
  write("sorted.csv", "step,x,y,agents,flops\n0,1,1,1,10\n0,2,1,2,20\n1,1,1,3,30\n2,1,1,4,40\n");
  write("late.csv", "flops,agents,y,x,step\n40,4,1,1,2\n20,2,1,2,0\n");
  write("early.csv", "step,x,y,agents,flops\n1,1,1,3,30\n0,1,1,1,10\n");
  ballast("import cells sorted.csv -o a");
  ballast("import cells late.csv early.csv -o b");
  ballast("import cells <(cat early.csv; echo 2,1,1,4,40; echo 0,2,1,2,20) -o c");
  EXPECT_EQ(read("a"), read("b"));
  EXPECT_EQ(read("a"), read("c"));
}

TEST_F(ImportCells, WorkFromAFlagIsMarkedAsAssumed) {
  write("a.csv", "step,x,y,agents,colour\n0,1,1,3,red\n10,1,1,4,red\n");
  const Json info = ballast("import cells a.csv --flops-per-agent 1e3 -o t");
  EXPECT_EQ(info["flops_total"], 7000);
  EXPECT_THAT(info["notes"].dump(), AllOf(HasSubstr("'colour'"), HasSubstr("Step 10 follows step 0")));
  EXPECT_THAT(ballast("predict t --platform laptop --ranks 1")["notes"].dump(),
              HasSubstr("costs are assumed"));
}

TEST_F(ImportCells, ABadRowIsNamedAndTheOldTraceStays) {
  write("t", "precious");
  const auto refuse = [&](const std::string& rows) {
    write("bad.csv", "step,x,y,agents,flops\n0,1,1,1,1\n1,1,1,1,1\n" + rows);
    return refusal("import cells bad.csv -o t");
  };
  EXPECT_THAT(refuse("1,3.5,1,1,1\n"), HasSubstr("bad.csv:4: x is '3.5', but a cell id is a whole number"));
  EXPECT_THAT(refuse("1,2,1,1,-5\n"), HasSubstr("bad.csv:4: flops is '-5'"));
  EXPECT_THAT(refuse("1,2,1,1,1e300\n"), HasSubstr("bad.csv:4: flops is '1e300'"));
  EXPECT_THAT(refuse("1,2,4e9,1,1\n"), HasSubstr("bad.csv:4: y is '4e9', but the limit"));
  EXPECT_THAT(refuse("0,1,1,2,2\n"),
              HasSubstr("bad.csv:4: this step and cell already have a row, at bad.csv:2"));
  EXPECT_THAT(refusal("import cells bad.csv -o bad.csv"), HasSubstr("would replace the input"));
  EXPECT_EQ(read("t"), "precious");
  EXPECT_THAT(file_names(), ElementsAre("bad.csv", "t"));
}

}  // namespace
}  // namespace ballast
