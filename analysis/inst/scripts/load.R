# Runs `main(arguments)` with the package's sources loaded, so that a script needs no installed package.
# Exits with status 2 on a fault in the input, as the command does.
run_with_sources <- function(package_folder, main) {
  for (package in c("ggplot2", "jsonlite")) {
    if (!requireNamespace(package, quietly = TRUE)) {
      message("R lacks the package ", package, "\n  on Debian: apt-get install r-cran-ggplot2 r-cran-jsonlite")
      quit(status = 1)
    }
  }
  suppressMessages(library(ggplot2))
  for (file in list.files(file.path(package_folder, "R"), full.names = TRUE)) source(file, encoding = "UTF-8")
  options(ballast.assets = file.path(package_folder, "inst", "report"))
  tryCatch(main(commandArgs(trailingOnly = TRUE)), error = function(error) {
    message(conditionMessage(error))
    quit(status = if (inherits(error, "ballast_input_error")) 2 else 1)
  })
}
