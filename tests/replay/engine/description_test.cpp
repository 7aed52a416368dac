#include "replay/engine/description.hpp"

#include "tests/helpers/fixture.hpp"

namespace ballast {

namespace {

class EngineFile : public Sandbox {
 protected:
  EngineDescription engine(const std::string& text) {
    return engine_in({"engine", write("mine.yaml", text)});
  }
  std::string fault(const std::string& text) {
    return input_error_of([&] { engine(text); });
  }
};

TEST_F(EngineFile, EveryReadyOneIsRead) {
  EXPECT_THAT(ready_engine_names(),
              ElementsAre("ballast", "flame", "grid", "lammps", "mpi", "physicell", "tasks"));
  for (const std::string& name : ready_engine_names())
    EXPECT_EQ(engine_in({"engine", name}).has_load_exchange, name == "ballast");
  EXPECT_EQ(engine_in({"engine", "FLAME"}).name, "flame");
}

TEST_F(EngineFile, ItMayBeSavedAsPeopleDo) {
  const EngineDescription mine = engine(
      "\xEF\xBB\xBF"
      "Agents: Stay\r\n\r\nBoards:\r\n  Before-Each: counts\r\n  delivery: To_Readers\r\n"
      "each step: [{do: AllReduce, every: 10}, census]\r\ncosts: {message: 2 \xC2\xB5s}\r\n");
  EXPECT_EQ(mine.agents, AgentRule::stay);
  EXPECT_EQ(mine.boards.delivery, Delivery::to_readers);
  EXPECT_TRUE(mine.boards.counts_before && !mine.boards.allgather_before && mine.has_load_exchange);
  EXPECT_EQ(mine.each_step.at(0).every_steps, 10);
  EXPECT_DOUBLE_EQ(mine.costs.message_s, 2e-6);
}

TEST_F(EngineFile, AFaultGetsTheFileTheLineAndTheChoices) {
  EXPECT_THAT(fault("agents: stay\nboards:\n  delivery: pigeon\n"),
              AllOf(HasSubstr("mine.yaml:3:"), HasSubstr("in-range, to-readers, to-all")));
  EXPECT_THAT(fault("agents: stay\nbords: {}\n"),
              AllOf(HasSubstr("mine.yaml:2:"), HasSubstr("boards, each_step")));
  EXPECT_THAT(fault("agents: stay\neach_step:\n- barrier\n- {every: 3}\n"),
              AllOf(HasSubstr("mine.yaml:4:"), HasSubstr("'do'")));
  EXPECT_THAT(fault("agents: stay\neach_step: [{do: census, every: 2}]\n"), HasSubstr("every step"));
  EXPECT_THAT(fault("agents: stay\ncosts:\n  message: -1\n"), HasSubstr("mine.yaml:3:"));
  EXPECT_THAT(fault("agents: [stay, follow]\n"), HasSubstr("single value"));
  EXPECT_THAT(fault("boards: {}\n"), HasSubstr("stay, follow, regions"));
  EXPECT_THAT(input_error_of([] {
                static_cast<void>(engine_in({"engine", "repast"}));
              }),
              HasSubstr("ballast, flame, grid"));
}

}  // namespace

}  // namespace ballast
