#' Call the simulator
#'
#' These run `ballast predict` and `ballast sweep`. A failure becomes an error of class `ballast_error`, and also
#' `ballast_input_error` if the input is at fault. The command is `getOption("ballast.command")`, or else the one
#' on the `PATH`.
#' @param trace A trace file.
#' @param platform A platform file, or the name of a ready one.
#' @param ranks The number of MPI ranks.
#' @param ... Any other flag, with `_` for `-`, as in `grid_size = 20`. In a sweep these are the study's keys,
#'   `trace`, `platform` and `ranks` among them, and each may be a vector.
#' @param study A YAML study, in place of `...`.
#' @param output The result folder.
#' @return What [read_runs()] or [read_cases()] gives. It remembers the folder, so every reader and plot takes it.
#' @examples
#' if (nzchar(Sys.which("ballast"))) {
#'   trace <- ballast_example("tumour.trace")
#'   plot_imbalance(ballast_predict(trace, "ethernet", ranks = 8, balancer = "rcb"))
#'   ballast_sweep(trace = trace, platform = "ethernet", ranks = c(4, 8), balancer = "rcb")$gain
#' }
#' @export
ballast_predict <- function(trace, platform, ranks, ..., output = tempfile("prediction")) {
  settings <- named_settings(platform = platform, ranks = ranks, ..., output = path.expand(output))
  if (any(lengths(settings[names(settings) != "schedule"]) != 1)) {
    refuse("A prediction takes one value for each setting", "use ballast_sweep() for several")
  }
  settings <- settings[!vapply(settings, isFALSE, NA)]
  values <- vapply(settings, function(value) if (isTRUE(value)) "" else paste0("=", value_text(value)), "")
  run_ballast(c("predict", paste0("--", chartr("_", "-", names(settings)), values), "--", path.expand(trace)))
  structure(read_runs(output), folder = output)
}

#' @rdname ballast_predict
#' @export
ballast_sweep <- function(study = NULL, ..., output = tempfile("sweep")) {
  settings <- named_settings(...)
  if (is.null(study) == (length(settings) == 0)) refuse("A sweep needs a study or its keys", "give one of the two")
  if (is.null(study)) {
    study <- tempfile("study", fileext = ".yaml")
    on.exit(unlink(study))
    writeLines(jsonlite::toJSON(settings, digits = NA), study, useBytes = TRUE) # JSON is YAML too.
  }
  run_ballast(c("sweep", paste0("--output=", path.expand(output)), "--", path.expand(study)))
  structure(read_cases(output), folder = output)
}

named_settings <- function(...) {
  settings <- Filter(Negate(is.null), list(...))
  if (length(settings) > 0 && (is.null(names(settings)) || !all(nzchar(names(settings))))) {
    refuse("A setting has no name", "write it as in threshold = 0.2")
  }
  paths <- intersect(names(Filter(is.character, settings)), c("trace", "platform", "engine", "balancer"))
  settings[paths] <- lapply(settings[paths], path.expand)
  settings
}

# With a decimal point and all digits, whatever the options.
value_text <- function(value) paste(if (is.numeric(value)) sprintf("%.15g", value) else value, collapse = ",")

run_ballast <- function(arguments) {
  command <- Sys.which(getOption("ballast.command", "ballast"))
  if (!nzchar(command)) {
    stop(errorCondition(
      "The ballast command was not found\n  put it on the PATH, or set options(ballast.command = )",
      class = "ballast_error"
    ))
  }
  log <- tempfile()
  on.exit(unlink(log))
  status <- system2(command, shQuote(arguments), stdout = FALSE, stderr = log)
  if (status == 0) return(invisible())
  said <- grep("^Sweeping ", readLines(log, warn = FALSE), invert = TRUE, value = TRUE)
  stop(errorCondition(
    if (length(said) > 0) paste(said, collapse = "\n") else paste("ballast ended with status", status),
    class = c(if (status == 2) "ballast_input_error", "ballast_error")
  ))
}
