#include <fmt/format.h>

#include "sim/commands/command.hpp"
#include "support/child_process.hpp"
#include "support/progress.hpp"
#include "support/temporary_directory.hpp"
#include "support/text.hpp"

namespace ballast {

namespace {

constexpr const char* how_to_install_r =
    "on Debian: apt-get install r-base-core r-cran-ggplot2 r-cran-jsonlite";

Answer run_report(const Arguments& arguments) {
  const std::string& folder = arguments.text("folder");
  const std::string& output = arguments.text("output");
  std::error_code ignored;
  if (!std::filesystem::exists(std::filesystem::path(folder) / "summary.json", ignored))
    throw InputError({folder}, "this is no result folder: it has no summary.json",
                     "give what predict, emulate, validate, sweep, tune or plan wrote with -o");
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".csv" || entry.path().extension() == ".json")
      refuse_to_overwrite(entry.path(), output);
  }
  OutputFile page(output);
  const TemporaryDirectory scratch;
  const std::filesystem::path package = installed_path("share/ballast/analysis");
  // R wants a UTF-8 locale for users' names, and takes a leading ~ for the home folder.
  const Command command{
      .arguments = {"Rscript", "--vanilla", package / "inst/scripts/report.R"},
      .environment = {"BALLAST_PACKAGE=" + package.string(),
                      "BALLAST_RESULT=" + std::string(folder.starts_with('~') ? "./" : "") + folder,
                      "BALLAST_PAGE=" + (scratch.path() / "page").string(),
                      "TMPDIR=" + scratch.path().string(), "LC_ALL=C.UTF-8"}};
  ChildProcess drawing([&]() -> std::string {
    try {
      execute(command);
    } catch (const std::system_error&) {
      throw std::runtime_error(
          fmt::format("a report needs R, but Rscript was not found\n  {}", how_to_install_r));
    }
  });
  Progress progress("Drawing");
  const bool succeeded = drawing.wait([&] { progress.show_waiting(); });
  static_cast<void>(drawing.result());
  const std::string said(trim(drawing.output()));
  if (drawing.exit_status() == 2) throw InputError(said);
  if (!succeeded) throw std::runtime_error(said);
  page.write(read_from_start(open_for_reading(scratch.path() / "page").get()));
  page.commit();
  return {{{"report", output}}, fmt::format("Wrote {}\n", output)};
}

}  // namespace

CommandSpec report_command() {
  return {"report",
          "Make one self-contained page from a result folder; needs R",
          "ballast report results -o report.html",
          {{"folder", "What predict, emulate, validate, sweep, tune or plan wrote with -o",
            Option::Kind::positional},
           {"output FILE", "The page to write", Option::Kind::required}},
          run_report};
}

}  // namespace ballast
