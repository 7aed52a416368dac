#include "sim/output/versions.hpp"

#include "balance/central/strategies.hpp"
#include "balance/zoltan_balancers.hpp"
#include "replay/platform/simgrid_loader.hpp"
#include "support/text.hpp"

namespace ballast {

namespace {

std::string noted_command = "ballast";

}  // namespace

std::vector<std::pair<std::string, std::string>> versions() {
  return {{"ballast", BALLAST_VERSION},
          {"simgrid", simgrid_version()},
          {"zoltan", zoltan_version()},
          {"metis", metis_version()}};
}

void note_command_line(const std::vector<std::string>& arguments) {
  for (const std::string& argument : arguments) {
    if (argument != "--json") noted_command += " " + shell_word(argument);
  }
}

const std::string& command_line() { return noted_command; }

}  // namespace ballast
