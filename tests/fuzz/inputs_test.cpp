#include "support/input_error.hpp"
#include "tests/fuzz/parsers.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

using FuzzInputs = Sandbox;

TEST_F(FuzzInputs, EachIsReadOrRefusedAsItsNameSays) {
  for (const Parser& parser : parsers()) {
    for (const auto& file :
         std::filesystem::directory_iterator(source_folder / "tests/fuzz/inputs" / parser.name)) {
      const std::string bytes = read_from_start(open_for_reading(file).get());
      const std::string error = input_error_of([&] { parser.read(bytes, path(".")); });
      EXPECT_EQ(error != "no error", file.path().filename().string().starts_with("bad-"))
          << file << ": " << error;
    }
  }
}

}  // namespace
}  // namespace ballast
