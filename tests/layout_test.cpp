#include "support/text.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

/// Each may include only itself and those before it.
const std::vector<std::string> layers{
    "support/",        "recorder/",      "traces/",           "balance/",
    "emulation/",      "replay/engine/", "replay/platform/",  "replay/placement/",
    "replay/steps/",   "replay/timing/", "replay/partition/", "replay/jobs/lap_runner",
    "replay/scenario", "replay/run",     "replay/oracle",     "replay/range/",
    "replay/jobs/",    "replay/predict", "sim/recording/",    "sim/studies/",
    "sim/output/",     "sim/commands/",  "sim/main",          "tools/"};

std::size_t layer_of(const std::string& file) {
  return std::ranges::find_if(layers, [&](const std::string& layer) { return file.starts_with(layer); }) -
         layers.begin();
}

TEST(Layout, NoIncludePointsBackUp) {
  std::size_t includes = 0;
  for (const char* folder : {"support", "traces", "balance", "replay", "sim", "tools"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(source_folder / folder)) {
      if (!entry.path().string().ends_with("pp")) continue;
      const std::string file = entry.path().lexically_relative(source_folder);
      ASSERT_LT(layer_of(file), layers.size()) << file;
      const std::string text = read_from_start(open_for_reading(entry.path()).get());
      for (const std::string_view line : split(text, '\n')) {
        if (!line.starts_with("#include \"")) continue;
        EXPECT_LE(layer_of(std::string(split(line, '"')[1])), layer_of(file)) << file << ": " << line;
        ++includes;
      }
    }
  }
  EXPECT_GT(includes, 100);
}

}  // namespace
}  // namespace ballast
