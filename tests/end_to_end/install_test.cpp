#include <fmt/format.h>

#include "sim/commands/command.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

using Install = Sandbox;

TEST_F(Install, ThePackageWorksFromAnyFolderForAnOrdinaryUser) {
  const Ended built = shell("cpack --config '" BALLAST_BINARY_DIR
                            "/CPackConfig.cmake' -B . >&2 && dpkg-deb --extract *.deb 'a root' "
                            "&& dpkg-deb --field *.deb Depends");
  ASSERT_EQ(built.status, 0) << built.err;
  EXPECT_THAT(built.out, AllOf(HasSubstr("libtrilinos-zoltan"), HasSubstr("libsimgrid-dev"),
                               HasSubstr("r-cran-ggplot2")));
  EXPECT_EQ(shell(fmt::format("grep -rlF '{}' 'a root'", source_folder.string())).out, "")
      << "these name the checkout";

  write("use", R"(ballast="../a root/usr/bin/ballast"; herd="../a root/usr/share/ballast/examples/flame/herd"
      "$ballast" record "$herd/model.xml" --initial "$herd/0.xml" --steps 3 -o t
      "$ballast" predict t --platform ethernet --ranks 4 -o results
      "$ballast" report results -o report.html)");
  const Ended used = shell(R"(chmod -R a+rX .; mkdir -m 777 home; cd home
      HOME=$PWD $([ $UID != 0 ] || echo setpriv --reuid nobody --regid nogroup --clear-groups) bash -e ../use)");
  ASSERT_EQ(used.status, 0) << used.err;
  EXPECT_THAT(read("home/report.html"), HasSubstr("Herd on ethernet"));
}

TEST_F(Install, EveryCommandHasAnExampleInItsHelpAndInTheManualPage) {
  const Ended page =
      shell("groff -man -ww -Tascii -P-cbou -rLL=300n '" BALLAST_BINARY_DIR "/share/man/man1/ballast.1'");
  EXPECT_EQ(page.err, "");
  for (const CommandSpec& command : all_commands()) {
    EXPECT_THAT(shell("ballast " + command.name + " --help").out,
                HasSubstr("Example:\n  ballast " + command.name));
    EXPECT_THAT(page.out, HasSubstr(command.example.substr(0, command.example.find('\n'))));
  }
  EXPECT_THAT(shell("ballast --version").out, AllOf(HasSubstr("simgrid 3."), HasSubstr("zoltan 3.")));
}

TEST_F(Install, BashCompletesCommandsFlagsAndNames) {
  const auto offers = [&](const std::string& line) {
    return shell("source '" BALLAST_BINARY_DIR "/share/bash-completion/completions/ballast'; COMP_WORDS=(" +
                 line +
                 R"(); _ballast ballast "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo -n "${COMPREPLY[*]}")")
        .out;
  };
  EXPECT_EQ(offers("ballast p"), "predict plan");
  EXPECT_EQ(offers("ballast predict t --thr"), "--threshold");
  EXPECT_EQ(offers("ballast tune t --balancer ref"), "refine refine-comm");
  EXPECT_EQ(offers("ballast plan t --platform eth"), "ethernet");
  EXPECT_EQ(offers("ballast info ''"), "");
}

}  // namespace
}  // namespace ballast
