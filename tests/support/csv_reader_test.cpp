#include "support/csv_reader.hpp"

#include <random>

#include "support/csv_text.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class Csv : public Sandbox {
 protected:
  std::vector<double> values(std::string_view content) {
    CsvReader csv(write("table.csv", content), std::vector<std::string>{"step", "total_flops"}, "add them");
    std::vector<double> found;
    while (csv.next_row()) {
      for (const char* name : {"step", "total_flops"}) found.push_back(csv.number(csv.column(name).value()));
    }
    return found;
  }

  std::string error(std::string_view content) {
    return input_error_of([&] { values(content); });
  }
};

std::string utf16(std::string_view ascii, bool big_endian) {
  std::string wide;
  for (const char letter : ascii) wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

TEST_F(Csv, NumbersRoundAsTheCLibraryRoundsThem) {
  std::mt19937_64 random(7);
  std::string table = "step,total_flops\n";
  std::vector<double> expected;
  while (expected.size() < 20000) {
    std::string number = std::to_string(random()).substr(0, 1 + random() % 18);
    if (random() % 8 > 0) number.insert(random() % (number.size() + 1), ".");
    if (random() % 2 > 0) number.insert(0, "-");
    expected.push_back(std::stod(number));
    table += number + (expected.size() % 2 == 1 ? "," : "\n");
  }
  EXPECT_EQ(values(table), expected);
  for (const std::string fault : {"-", ".", "-.", "1.2.3", "1-2"})
    EXPECT_THAT(error("step,total_flops\n0," + fault + "\n"), HasSubstr("must be a finite number"));
}

TEST_F(Csv, ATableReadsTheSameHoweverItWasSaved) {
  const std::string clean = "step,total_flops\n0,1500.5\n-1,2000000\n";
  const std::vector<std::string> forms{
      clean,
      "\xEF\xBB\xBF" + clean,
      "\xFF\xFE" + utf16(clean, false),
      "\xFE\xFF" + utf16(clean, true),
      utf16(clean, false),
      "```csv\n" + clean + "```\n",
      "step,total_flops\r\n0,1500.5\r\n-1,2000000",
      "step,total_flops\r0,1500.5\r-1,2000000\r",
      "step;total_flops\n0;1500,5\n-1;2.000.000\n",
      "sep=;\nstep;total_flops\n0;1.500,5\n-1;2 000 000\n",
      "step\ttotal_flops\t\n0\t1500.5\t\n-1\t2E+06\t\n",
      "step   total_flops\n  0  1500.5\n -1  2e6\n",
      "Load, by step\n\n STEP , Total Flops\n+0, 1500.5\n\n,\n\u22121,2000000\n,,,\n",
      "\"\",\"step\",\"total_flops\"\n\"1\",\"0\",\"1,500.5\"\n\"2\",\"-1\",\"2,000,000\"\n",
      "# step,total_flops\n0,1500.5\n# a comment\n-1,2000000\n",
      "step,total_flops\n0,1500.5\nstep,total_flops\n-1,2000000\n",
      "note,total_flops,step\n\"two\nlines, \"\"quoted\"\"\",1500.5,0\n5\" disk,2000000,-1\n",
  };
  for (const std::string& form : forms) EXPECT_THAT(values(form), ElementsAre(0, 1500.5, -1, 2e6)) << form;
}

TEST_F(Csv, ALineEndMayStraddleTwoBlocks) {
  std::string content = "step,total_flops\r\n";
  for (int row = 0; row < 70'000; ++row) content += "1,2\r\n";
  EXPECT_THAT(error(content + "1,x\r\n"), HasSubstr("table.csv:70002: total_flops is 'x'"));
  EXPECT_EQ(values(utf16(content, false)).size(), 140'000);
}

TEST_F(Csv, ANumberThatCouldBeReadTwoWaysIsRefused) {
  EXPECT_THAT(error("step;total_flops\n0;1.500\n"),
              HasSubstr(":2: total_flops is '1.500', which could be 1.5 or 1500"));
  EXPECT_THAT(error("step,total_flops\n0,\"1,500\"\n"), HasSubstr("could be 1500 or 1.5"));
  EXPECT_THAT(values("step;total_flops\n0;0.125\n1;1234,567\n"), ElementsAre(0, 0.125, 1, 1234.567));
}

TEST_F(Csv, EachFaultNamesItsLineAndCause) {
  EXPECT_THAT(error(""), HasSubstr("the file is empty"));
  EXPECT_THAT(error("title\nstep,flops\n0,1\n"), HasSubstr(":2: no header has the column total_flops"));
  EXPECT_THAT(error("step,total_flops\n0,1,5\n"),
              HasSubstr(":2: the row has 3 fields, but the header has 2"));
  EXPECT_THAT(error("step,total_flops\n0,1\n1,nan\n"), HasSubstr(":3: total_flops is 'nan'"));
  EXPECT_THAT(error("step,total_flops\n0,\n"), HasSubstr(":2: total_flops is empty"));
  EXPECT_THAT(error("step,total_flops\n0,\"1\n1,2\n"), HasSubstr(":2: a quote opens here"));
  EXPECT_THAT(error("step,total_flops,Step\n0,1,2\n"), HasSubstr("two columns are named 'step'"));
  EXPECT_THAT(error(std::string("PK\3\4\0\0\0", 7)), HasSubstr("binary file"));
  EXPECT_THAT(error(std::string(longest_line_bytes + 100'000, 'x')),
              HasSubstr(":1: the line is longer than the limit"));
}

TEST(CsvText, AUsersTextStaysText) {
  EXPECT_EQ(csv_text("node-1"), "node-1");
  EXPECT_EQ(csv_text("a\"b,c"), "\"a\"\"b,c\"");
  EXPECT_EQ(csv_text("=1+1"), "\"'=1+1\"");
}

}  // namespace
}  // namespace ballast
