#include "support/child_process.hpp"
#include "support/input_error.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

using Files = Sandbox;

TEST_F(Files, AnOutputThatIsNotCommittedLeavesTheOldFileAndNothingElse) {
  write("result", "good");
  {
    OutputFile file(path("result"));
    file.write("half");
    file.flush();
    EXPECT_EQ(read("result"), "good");
  }
  EXPECT_EQ(read("result"), "good");
  EXPECT_THAT(file_names(), ElementsAre("result"));
}

TEST_F(Files, WritingThroughALinkKeepsTheLink) {
  write("target", "old");
  std::filesystem::create_symlink("target", path("link"));
  write("link", "new");
  EXPECT_TRUE(std::filesystem::is_symlink(path("link")));
  EXPECT_EQ(read("target"), "new");
}

TEST(ChildProcess, AnAnswerAnInputErrorAndACrashAreToldApart) {
  ChildProcess answers([] { return std::string("42"); });
  EXPECT_TRUE(answers.wait());
  EXPECT_EQ(answers.result(), "42");

  ChildProcess refuses([]() -> std::string { throw InputError({"a.csv", 3}, "cause", "remedy"); });
  refuses.wait();
  EXPECT_EQ(input_error_of([&] { static_cast<void>(refuses.result()); }), "a.csv:3: cause\n  remedy");

  ChildProcess crashes([]() -> std::string {
    std::fputs("last words", stderr);
    std::abort();
  });
  EXPECT_FALSE(crashes.wait());
  EXPECT_EQ(crashes.result(), std::nullopt);
  EXPECT_EQ(crashes.output(), "last words");
}

}  // namespace
}  // namespace ballast
