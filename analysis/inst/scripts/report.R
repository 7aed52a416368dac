# What `ballast report` runs. R rewrites some arguments, so the paths come in the environment.
package_folder <- Sys.getenv("BALLAST_PACKAGE")
source(file.path(package_folder, "inst", "scripts", "load.R"))
run_with_sources(package_folder, function(arguments) {
  write_report(Sys.getenv("BALLAST_RESULT"), Sys.getenv("BALLAST_PAGE")) # nolint: object_usage_linter.
})
