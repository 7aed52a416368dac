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
  const Ended used = shell(R"(chmod -R a+rX ..; mkdir -m 777 home; cd home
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
  EXPECT_THAT(shell("ballast --version").out,
              AllOf(testing::ContainsRegex("simgrid [34][.]"), HasSubstr("zoltan 3.")));
}

TEST_F(Install, HelpPutsTheMainOptionsFirstAndNamesEachValue) {
  const std::string help = shell("ballast predict --help").out;
  EXPECT_THAT(help, HasSubstr("ballast predict TRACE --ranks N [OPTIONS]"));
  std::size_t at = 0;
  for (const char* part :
       {"Main options:", "--platform NAME|FILE", "--ranks N ", "Balancing:", "--period STEPS"})
    ASSERT_NE(at = help.find(part, at), std::string::npos) << part;
  for (const CommandSpec& command : all_commands()) {
    const std::string text = shell("ballast " + command.name + " -h").out;
    for (const Option& option : command.options) {
      if (option.is_positional() || option.kind == Option::Kind::after_dashes) continue;
      EXPECT_EQ(option.value_name.empty(), option.kind == Option::Kind::flag) << option.name;
      EXPECT_THAT(text, HasSubstr("  " + option.typed_names() + " " + option.value_name));
    }
  }
}

TEST_F(Install, WithoutLibclangOrROnlyFieldsAndReportAreMissingAndSayWhy) {
  const std::string herd = "'" + (source_folder / "examples/flame/herd").string() + "'/";
  ASSERT_EQ(shell("cd '" BALLAST_BINARY_DIR
                  "'; cp -r ballast libexec share \"$OLDPWD\"; cd -; rm libexec/*/field-scanner")
                .status,
            0);
  const Ended fields = shell("./ballast fields " + herd + "model.xml");
  EXPECT_EQ(fields.status, 1);
  EXPECT_THAT(fields.err, HasSubstr("built without it"));
  const Ended recorded =
      shell("./ballast record " + herd + "model.xml --initial " + herd + "0.xml --steps 2 -o t");
  ASSERT_EQ(recorded.status, 0) << recorded.err;
  EXPECT_THAT(recorded.out, HasSubstr("built without libclang"));
  EXPECT_THAT(shell("export PATH=/nowhere; ./ballast predict t --platform ethernet --ranks 2 -o r && "
                    "./ballast report r -o r.html")
                  .err,
              HasSubstr("a report needs R"));
}

TEST_F(Install, CMakeNamesAllMissingLibrariesAtOnce) {
  const Ended ended = shell(fmt::format(
      "PKG_CONFIG_LIBDIR=. cmake -S '{}' -B b -DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON", source_folder.string()));
  EXPECT_EQ(ended.status, 1);
  EXPECT_THAT(ended.err, AllOf(HasSubstr("fmt"), HasSubstr("SimGrid 3.32"), HasSubstr("Open MPI"),
                               HasSubstr("CMAKE_PREFIX_PATH"), Not(HasSubstr("METIS"))));
}

TEST_F(Install, TheRecordingLibrariesBuildAloneAndRecord) {
  write("ring.c", R"(#include <mpi.h>
    int main(int argc, char** argv) {
      MPI_Init(&argc, &argv);
      for (int step = 0; step < 6; ++step) { MPI_Pcontrol(1); MPI_Barrier(MPI_COMM_WORLD); }
      return MPI_Finalize();
    })");
  const Ended ended =
      shell(fmt::format(R"(set -e; cp -r '{0}/recorder' alone; alone/build 'a prefix'; mpicc ring.c -o ring
      mpicc '{0}/examples/recorder/swarm.c' -I 'a prefix/include' -L 'a prefix/lib' -lballast_record -lm -o swarm
      {1} -n 2 'a prefix/bin/ballast-record' calls ./ring)",
                        source_folder.string(), local_mpirun));
  ASSERT_EQ(ended.status, 0) << ended.err;
  ballast("import calls -o t");
  EXPECT_EQ(ballast("info t")["cells_max"], 2);
}

TEST_F(Install, AKilledRunsFolderGoesWithTheNextRunAndALiveOneStays) {
  const Ended ended = shell(R"sh(mkdir -p tmp/ballast-master; export TMPDIR=$PWD/tmp
      ballast record sir --steps 100000 -o long & long=$!
      for _ in {1..300}; do [ -e tmp/*/work/platform.xml ] || sleep 0.1; done
      ballast record sir --agents 100 --steps 1 -o t >&2; ls tmp | wc -l
      kill -9 $long; wait; ls tmp | wc -l
      for _ in {1..50}; do ballast info t >&2; [ "$(ls tmp)" != ballast-master ] || break; sleep 0.1; done; ls tmp)sh");
  EXPECT_EQ(ended.out, "2\n2\nballast-master\n") << ended.err;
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
