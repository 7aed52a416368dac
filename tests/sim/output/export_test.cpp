#include <fmt/format.h>

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class Export : public Sandbox {
 protected:
  void SetUp() override { ballast("record tumour --agents 3000 --steps 4 -o t"); }

  void expect_stock_smpi_agrees(const std::string& flags) {
    const Json exported = ballast("export smpi t -o played " + flags);
    const std::string log = shell(exported["command"].get<std::string>()).err;
    const std::size_t time = log.find("Simulation time ");
    ASSERT_NE(time, std::string::npos) << log;
    EXPECT_NEAR(std::stod(log.substr(time + 16)) / number(exported, "/makespan_s"), 1, 0.02) << flags;
    EXPECT_EQ(exported["makespan_s"], ballast("predict t " + flags)["balanced"]["makespan_s"]);
  }
};

TEST_F(Export, StockSmpiPlaysARunInThePredictedTime) {
  expect_stock_smpi_agrees("--platform marenostrum3 --ranks 24 --balancer rcb");
  expect_stock_smpi_agrees("--platform ethernet --ranks 8 --initial-placement round-robin --balancer none");
  expect_stock_smpi_agrees("--platform ethernet --ranks 64 --messages broadcast --balancer none");
  EXPECT_THAT(file_names("played"), ElementsAre("hostfile", "platform.xml", "ranks", "traces.txt"));
  EXPECT_THAT(refusal("export smpi t -o other"), HasSubstr("--platform and --ranks"));
}

TEST_F(Export, StockSmpiAgreesOnASampledTraceWithAllItsStepsWrittenOut) {
  std::string table = "step,id,x,y\n";
  for (int i = 0; i < 600; ++i)
    table += fmt::format("{},{},{},{}\n", i / 200 * 30, i % 200, i * i % 23 + i / 200, i * 7 % 19);
  write("a.csv", table);
  ballast("import agents a.csv --cell-size 2 --flops-per-agent 1e5 -o t");
  expect_stock_smpi_agrees("--platform ethernet --ranks 12 --balancer rcb");
}

TEST_F(Export, StockSmpiAgreesUnderEveryEngine) {
  const std::string flags = "--platform ethernet --ranks 12 --balancer rcb --engine ";
  for (const std::string engine : {"flame", "grid", "lammps"}) expect_stock_smpi_agrees(flags + engine);
  // Each of its messages is a request, and smpirun's time goes with the square of those.
  ballast("record tumour --agents 200 --steps 4 -o t");
  expect_stock_smpi_agrees(flags + "tasks");
}

TEST_F(Export, APajeReaderFindsThePredictedTimes) {
  const Json run = ballast("export paje t --platform ethernet --ranks 6 --balancer rcb -o run.paje");
  for (const std::string activity : {"compute", "idle", "balancing"}) {
    const Ended sum = shell("pj_dump -l 9 run.paje | awk -F ', ' '$8 == \"" + activity +
                            "\" { sum += $6 } END { print sum / 6 }'");
    EXPECT_EQ(sum.err, "");
    EXPECT_NEAR(std::stod(sum.out) / run[activity + "_s"].get<double>(), 1, 1e-3) << activity;
  }
}

TEST_F(Export, CellsImportAgainWithTheSameTotals) {
  ballast("export csv t -o cells.csv");
  const Json before = ballast("info t");
  const Json after = ballast("import cells cells.csv -o again");
  for (const char* key : {"steps", "cells_max", "agents_last", "flops_total", "message_bytes_total"})
    EXPECT_EQ(after[key], before[key]) << key;
  EXPECT_THAT(refusal("export csv t -o t"), HasSubstr("would replace the input"));
}

}  // namespace
}  // namespace ballast
