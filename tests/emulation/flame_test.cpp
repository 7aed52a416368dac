#include <fmt/format.h>

#include "emulation/flame/description.hpp"
#include "support/text.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class Flame : public Sandbox {
 protected:
  static std::string example(const std::string& file) {
    return "'" + (source_folder / "examples/flame" / file).string() + "'";
  }
  static std::string herd() {
    return example("herd/model.xml") + " --initial " + example("herd/0.xml") + " --cost counted --steps 9 ";
  }

  /// From "int id, double x".
  static std::string variables(const std::string& list) {
    std::string xml;
    for (const std::string_view one : split(list, ','))
      xml += fmt::format("<variable><type>{}</type><name>{}</name></variable>", split(trim(one), ' ')[0],
                         split(trim(one), ' ')[1]);
    return xml;
  }

  /// An agent A with the functions tell, which posts a note, and hear, which has these parts.
  void write_model(const std::string& hearing, const std::string& code,
                   const std::string& memory = "int id, double x, double y, int_array heard") {
    write("model.xml",
          fmt::format(R"(<xmodel version="2"><name>Notes & <description>a < b</description></name>
<environment><functionFiles><file>code.c</file></functionFiles><constants>{}</constants></environment>
<agents><xagent><name>A</name><memory>{}</memory><functions>
<function><name>hear</name><currentState>told</currentState><nextState>end</nextState>{}</function>
<function><name>tell</name><currentState>start</currentState><nextState>told</nextState><outputs><output><messageName>note</messageName></output></outputs></function>
</functions></xagent></agents><messages><message><name>note</name><variables>{}</variables></message></messages></xmodel>)",
                      variables("int bonus"), variables(memory), hearing,
                      variables("int from, double x, double y, double spare[4]")));
    write("code.c", "#include \"header.h\"\n#include \"a_agent_header.h\"\n" + code);
    std::string states = "<states><itno>4</itno><environment><bonus>100</bonus></environment>";
    for (int id = 1; id <= 4; ++id)
      states += fmt::format("<xagent><name>A</name><id>{}</id><x>{}</x><y>0</y></xagent>", id, id * id);
    write("0.xml", states + "</states>");
  }

  static std::string input(const std::string& parts = "") {
    return "<inputs><input><messageName>note</messageName>" + parts + "</input></inputs>";
  }

  /// What each agent has heard after one step on three ranks.
  std::string heard(const std::string& flags = "") {
    ballast("record model.xml --initial 0.xml --steps 1 --ranks 3 --cost counted --snapshots out -o t " +
            flags);
    return shell("sed -n 's,</*heard>,,gp' out/5.xml | tr -d ' \\n'").out;
  }

  static constexpr const char* tell =
      "int tell(void) { double none[4] = {0}; add_note_message(ID, X, Y, none); return 0; }\n";
  static constexpr const char* hear =
      "int hear(void) { START_NOTE_MESSAGE_LOOP add_int(&HEARD, note_message->from); "
      "FINISH_NOTE_MESSAGE_LOOP return 0; }\n";
};

TEST_F(Flame, ABoardWithNoRangeIsGlobalAndFiltersAndSortsApply) {
  write_model(input(), std::string(tell) + hear);
  EXPECT_EQ(heard(), "{1,2,3,4}{1,2,3,4}{1,2,3,4}{1,2,3,4}");
  EXPECT_EQ(heard("--range note=5"), "{1,2}{1,2,3}{2,3}{4}");
  write_model(input("<filter><not><lhs><value>m.from</value></lhs><op>GEQ</op><rhs><value>a.id + BONUS / "
                    "100</value></rhs></not></filter>"
                    "<sort><key>x</key><order>descend</order></sort>"),
              std::string(tell) + hear);
  EXPECT_EQ(heard(), "{1}{2,1}{3,2,1}{4,3,2,1}");
  EXPECT_EQ(heard("--set bonus=0"), "{}{1}{2,1}{3,2,1}");
}

TEST_F(Flame, ABoxFilterIsARangeThatHoldsItsEdgeEvenForAgentsThatMoveFirst) {
  write_model(input("<filter><box2d>4.5</box2d></filter>"),
              std::string(hear) +
                  "int tell(void) { double none[4] = {0}; X += ID == 2 ? 0.5 : 0; add_note_message(ID, X, Y, "
                  "none); return 0; }");
  EXPECT_EQ(heard(), "{1,2}{1,2,3}{2,3}{4}");
  EXPECT_EQ(ballast("info t")["boards"][0]["range"], 6.75);

  write_model(input("<filter><box2d>1</box2d></filter>"),
              std::string(hear) +
                  "int tell(void) { double none[4] = {0}; add_note_message(ID, X + 9, Y, none); return 0; }");
  EXPECT_THAT(
      ballast("record model.xml --initial 0.xml --steps 1 --cost counted --range 1 -o t")["notes"].dump(),
      HasSubstr("may have been missed"));
}

TEST_F(Flame, AMessageFarFromItsSenderIsStillHeardInABox) {
  // The agents lie at 1, 4, 9 and 16, and their messages 8 further on.
  write_model(input("<filter><box2d>1</box2d></filter>"),
              std::string(hear) +
                  "int tell(void) { double none[4] = {0}; add_note_message(ID, X + 8, Y, none); return 0; }");
  EXPECT_EQ(heard(), "{}{}{1}{3}");
}

TEST_F(Flame, ALoopGoesOnWhereTheOneBeforeItBrokeOff) {
  write_model(
      input(),
      tell + std::string(
                 "int hear(void) { START_NOTE_MESSAGE_LOOP if (note_message->from == ID) break; "
                 "FINISH_NOTE_MESSAGE_LOOP START_NOTE_MESSAGE_LOOP add_int(&HEARD, note_message->from); "
                 "FINISH_NOTE_MESSAGE_LOOP "
                 "START_NOTE_MESSAGE_LOOP add_int(&HEARD, 0); break; FINISH_NOTE_MESSAGE_LOOP return 0; }"));
  EXPECT_EQ(heard(), "{2,3,4,0}{3,4,0}{4,0}{0}");
}

TEST_F(Flame, UnknownTagsAreSkippedAndNamedAndCsOtherWholeNumbersWork) {
  write_model(
      "<colour>red</colour><group><input><messageName>note</messageName></input></group>",
      tell + std::string("int hear(void) { BIG = 1L << 40; SMALL = 200; START_NOTE_MESSAGE_LOOP SMALL++; "
                         "FINISH_NOTE_MESSAGE_LOOP return 0; }"),
      "int id, double x, double y, BYTE small, LONG big");
  shell("sed -i 's/BYTE/unsigned char/; s/LONG/long int/' model.xml; echo '</agents> <' >> model.xml");
  EXPECT_THAT(
      ballast("record model.xml --initial 0.xml --steps 1 --cost counted --snapshots out -o t")["notes"]
          .dump(),
      HasSubstr("<colour> at model.xml:4"));
  EXPECT_THAT(read("out/5.xml"), HasSubstr("<small>204</small>\n<big>1099511627776</big>"));
}

TEST_F(Flame, ACrowdWithinOneRangeStillGetsCellsToShareOut) {
  write_model(input("<filter><box2d>40</box2d></filter>"), std::string(tell) + hear);
  std::string states = "<states>";
  for (int id = 0; id < 400; ++id)
    states += fmt::format("<xagent><name>A</name><x>{}</x><y>{}</y></xagent>", id % 20 * 2, id / 20 * 2);
  write("0.xml", states + "</states>");
  EXPECT_NEAR(ballast("record model.xml --initial 0.xml --steps 1 --cost counted -o t")["cell_size"],
              40.0 / 6, 1e-9);
}

/// Their right values are from FLAME itself.
class FlameCases : public Sandbox {
 protected:
  void SetUp() override { SKIP_WITHOUT_SHARED_CASES(); }

  Json record(const std::string& name, const std::string& flags = "") {
    return ballast(
        fmt::format("record '{0}/model.xml' --initial '{0}/0.xml' --steps 4 --cost counted --ranks 3 "
                    "--snapshots out -o t {1}",
                    (shared_cases / "flame" / name).string(), flags));
  }
  /// In the last snapshot, rising.
  std::string values(const std::string& variable) {
    return shell(fmt::format("sed -n 's,</*{}>,,gp' out/4.xml | sort -n | xargs", variable)).out;
  }
};

TEST_F(FlameCases, ANewbornAgentTakesTheTurnsThatAreStillToCome) {
  EXPECT_EQ(record("newborn")["agents_first"], 2);
  EXPECT_EQ(values("age"), "1 2 3 4 4\n");
}

TEST_F(FlameCases, NoGuessAtARangeChangesAResult) {
  EXPECT_THAT(record("growing-box")["notes"].dump(), HasSubstr("run again"));
  EXPECT_THAT(values("heard"), HasSubstr(" 19\n"));
  EXPECT_THAT(record("range-name")["notes"].dump(), HasSubstr("--range note=range"));
  EXPECT_EQ(shell("grep -c '<heard>20<' out/4.xml").out, "20\n");
}

TEST_F(FlameCases, WhatFlameReadsIsRead) {
  record("models-root");
  EXPECT_EQ(values("id"), "4\n");
  record("outputs-wrapper");
  EXPECT_EQ(values("heard"), "2 2\n");
  const Json recorded = record("agents-opened-twice");
  EXPECT_EQ(recorded["agents_first"], 2);
  EXPECT_THAT(recorded["notes"].dump(), HasSubstr("0.xml:5: <agents>"));
}

TEST_F(FlameCases, APositionMayBeAnElementOrTheMeanOfAnArray) {
  const auto predict = [&] { return ballast("predict t --platform ethernet --ranks 2 --balancer none"); };
  for (const char* flags : {"", "--position coordx,coordy", "--position 'coordx[1],coordy[1]'"}) {
    record("position-in-arrays", flags);
    EXPECT_NEAR(number(predict(), "/baseline/imbalance_mean"), 1.5, 0.01) << flags;
  }
  record("position-in-arrays", "--position none");
  EXPECT_THAT(predict()["notes"].dump(), HasSubstr("strewn"));
}

TEST_F(Flame, RandomOrderShufflesTheSameOnAnyRanks) {
  write_model(input("<random>true</random>"), std::string(tell) + hear);
  const std::string shuffled = heard();
  EXPECT_NE(shuffled, "{1,2,3,4}{1,2,3,4}{1,2,3,4}{1,2,3,4}");
  EXPECT_TRUE(std::ranges::is_permutation(shuffled, std::string("{1,2,3,4}{1,2,3,4}{1,2,3,4}{1,2,3,4}")));
  EXPECT_EQ(heard("--ranks 1"), shuffled);
}

TEST_F(Flame, TheHerdIsTheSameOnAnyRanksAndItsSnapshotsImportAgain) {
  const Json one = ballast("record " + herd() + "--ranks 1 -o one");
  ballast("record " + herd() + "--ranks 5 --snapshots out -o five");
  EXPECT_EQ(read("one"), read("five"));
  EXPECT_GT(one["deaths"], 0);
  // The ranger counts in the seventh iteration only.
  EXPECT_EQ(shell("grep -c '<counts>{}' out/6.xml; grep -Ec '<counts>.[0-9]+.<' out/7.xml out/9.xml -h").out,
            "1\n1\n1\n");
  EXPECT_EQ(ballast("import flame out/8.xml -o snapshot")["agents_first"], one["agents_last"]);
  EXPECT_EQ(
      ballast(
          "emulate " + herd() +
          "--platform ethernet --ranks 3 --initial-placement round-robin --threshold 0")["state_checksum"],
      one["state_checksum"]);
}

TEST_F(Flame, ReplayMatchesAnEmulationThatReallyTrimsItsMessages) {
  const Json result =
      ballast("validate " + herd() + "--platform ethernet --ranks 6 --balancer rcb --data-aware");
  EXPECT_GT(result["emulated"]["balanced"]["rebalances"], 0);
  EXPECT_LT(result["makespan_error"], 0.05);
  EXPECT_LT(result["migrated_bytes_error"], 0.01);
  EXPECT_GT(number(result, "/emulated/data_aware_saving"), 0.1);
  EXPECT_NEAR(number(result, "/predicted/data_aware_saving"), number(result, "/emulated/data_aware_saving"),
              0.03);
  EXPECT_THAT(result["notes"].dump(), Not(HasSubstr("different states")));
  ballast("record circles --agents 50 --steps 2 -o built-in");
  EXPECT_THAT(refusal("predict built-in --platform ethernet --ranks 2 --data-aware"),
              HasSubstr("which fields"));
}

TEST_F(Flame, TheFieldsOfCirclesAreThoseOfThePublishedTable) {
  std::string table;
  const Json fields = ballast("fields " + example("circles/model.xml"));
  for (const Json& row : fields["functions"])
    table += fmt::format("{} {} {} {:.0f}; ", row["accesses"].dump(), row["reads"].size(),
                         row["writes"].size(), std::floor(100 * number(row, "/reduction")));
  EXPECT_EQ(table, "12 3 0 75; 12 5 2 41; 12 4 2 50; ");
  EXPECT_EQ(fields["messages"][0]["unread"].dump(), R"(["z"])");
}

TEST_F(Flame, AFieldCountsAsReadWhereverTheAnalysisCannotBeSure) {
  for (const auto& [code, fields] : std::vector<std::pair<std::string, std::string>>{
           {"int hear(void) { return sizeof note_message->x; }", "[]"},
           {"static int far(m_note copy) { return copy.y; } int hear(void) { m_note* alias = note_message; "
            "return far(*alias); }",
            R"(["y"])"},
           {"int a(void) { return note_message->from; } int (*table[])(void) = {a}; int hear(void) { return "
            "table[0](); }",
            R"(["from"])"},
           {"int hear(void) { double p[2]; memcpy(p, &note_message->x, 16); return p[1]; }",
            R"(["x","y","spare"])"},
           {"int hear(void) { char raw[8]; memcpy(raw, note_message, 8); return raw[0]; }",
            R"(["from","x","y","spare"])"},
           {"int hear(void) { int nested(void) { return 0; } return nested(); }",
            R"(["from","x","y","spare"])"}}) {
    write_model(input(), tell + code);
    EXPECT_EQ(ballast("fields model.xml")["messages"][0]["read"].dump(), fields) << code;
  }
}

TEST_F(Flame, WhatCannotRunIsRefusedByNameAndLine) {
  const std::string good = std::string(tell) + hear;
  const auto message = [&] {
    return refusal("record model.xml --initial 0.xml --steps 3 --cost counted -o t");
  };
  write_model(input("<filter><sphere>2</sphere></filter>"), good);
  EXPECT_THAT(message(), HasSubstr("model.xml:4: 'sphere' is not supported"));
  write_model(input("<filter><lhs><value>a.idd</value></lhs><op>EQ</op><rhs><value>1</value></rhs></filter>"),
              good);
  EXPECT_THAT(message(),
              AllOf(HasSubstr("model.xml:4: A has no variable 'idd'"), HasSubstr("did you mean 'id'")));
  write_model(input() + "<outputs><output><messageName>note</messageName></output></outputs>", good);
  EXPECT_THAT(message(), HasSubstr("hear can never run"));
  write_model(input(), good, "quad id");
  EXPECT_THAT(message(), HasSubstr("model.xml:3: the type 'quad' of id"));
  write_model(input(), tell);
  EXPECT_THAT(message(), HasSubstr("model.xml:4: no function file defines hear"));
  write_model(input(), good + "oops");
  EXPECT_THAT(message(), HasSubstr("code.c:5: the compiler says"));
  write_model("", good);
  EXPECT_THAT(message(), HasSubstr("hear reads note, which is not among its inputs"));
  write_model(input(), tell + std::string("int hear(void) { if (iteration_loop == 6) exit(3); return 0; }"));
  EXPECT_THAT(message(), HasSubstr("in step 1, hear calls exit(3)"));
  write_model(
      input(),
      tell +
          std::string("int hear(void) { return iteration_loop == 7 && ID == 1 ? *(volatile int*)8 : 0; }"));
  EXPECT_THAT(message(), HasSubstr("crashed (SIGSEGV) in hear, on rank 0 in step 2"));
  EXPECT_THAT(file_names(), ElementsAre("0.xml", "code.c", "model.xml", "t", "t.unfinished"));
  EXPECT_EQ(ballast("info t.unfinished")["steps"], 2);
}

TEST_F(Flame, AModelMayUseGslAndHaveFlamesOwnHeaderBesideIt) {
  write_model(input(), tell + std::string("#include <gsl/gsl_rng.h>\nextern gsl_rng* FLAME_GSL_RNG;\n"
                                          "int hear(void) { set_y(2); add_int(get_heard(), "
                                          "gsl_rng_uniform_int(FLAME_GSL_RNG, 1000)); return 0; }"));
  write("header.h", "#ifndef _HEADER_H\n#include \"mboard.h\"\n#endif\n");
  EXPECT_EQ(heard(), heard("--ranks 1"));
  EXPECT_NE(heard(), heard("--seed 2"));
  EXPECT_THAT(read("out/5.xml"), HasSubstr("<y>2</y>"));
}

TEST(FlameValues, NestedValuesSurviveTextAndTravel) {
  flame::Record pair{"pair",
                     {},
                     {{"letter", "char", 0, false, {}, flame::Scalar::letter},
                      {"more", "float", 0, true, {}, flame::Scalar::single}}};
  pair.lay_out();
  flame::Record memory{"memory", {}, {{"pairs", "pair", 0, true, {}, flame::Scalar::none, &pair}}};
  memory.lay_out();
  std::vector<char> here(memory.bytes);
  std::vector<char> there(memory.bytes);
  flame::parse_value(memory.variables[0], "{{a,{0.1f, 2}}, {b, {}}}", {}, here.data());
  std::string packed;
  flame::pack(memory, here.data(), packed);
  ByteReader bytes(packed);
  flame::unpack(memory, bytes, there.data());
  EXPECT_EQ(flame::value_text(memory.variables[0], there.data()), "{{a, {0.1, 2}}, {b, {}}}");
  EXPECT_EQ(packed.size(), 1 + (1 + 1 + 8) + (1 + 1));
  flame::release(memory, here.data());
  flame::release(memory, there.data());
  EXPECT_THAT(input_error_of([&] { flame::parse_value(memory.variables[0], "{{a, {1}}", {}, here.data()); }),
              HasSubstr("in braces"));
  flame::release(memory, here.data());
}

TEST(FlameDescription, PublicModelsHaveThePublishedParts) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const auto parts = [](const char* file) {
    const flame::Description model = flame::read_description(public_data / "flame" / file);
    return std::vector{model.agents.size(), model.functions.size(), model.messages.size()};
  };
  EXPECT_THAT(parts("persons/persons_interact.xml"), ElementsAre(1, 5, 2));
  EXPECT_THAT(parts("bitcoin/model.xml"), ElementsAre(3, 11, 6));
  EXPECT_THAT(parts("all-data/all_data.xml"), ElementsAre(2, 1, 1));
  EXPECT_THAT(input_error_of([&] { parts("circles/circles.xml"); }),
              HasSubstr("circles.xml:11: the function file 'circles.cpp'"));
}

}  // namespace
}  // namespace ballast
