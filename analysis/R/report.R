#' Write a report
#'
#' One page that needs no other file and no network: the answer, the plots, the cases, the assumptions, and the
#' command that makes it all again. `ballast report` calls this.
#' @param folder The result of a prediction, sweep, tuning, plan or validation.
#' @param file The page to write.
#' @return `file`, invisibly.
#' @examples
#' write_report(ballast_example("validation"), tempfile(fileext = ".html"))
#' @export
write_report <- function(folder, file) {
  summary <- read_summary(folder)
  describe <- switch(summary$kind,
    prediction = prediction_report, validation = validation_report, sweep = sweep_report, tuning = tuning_report,
    plan = plan_report, real_run = real_run_report,
    refuse(paste("There is no report on a result of the kind", summary$kind), "use a newer Ballast")
  )
  report <- describe(folder, summary)
  versions <- unlist(summary$versions)
  html <- page(report$title, c(
    lines_in("header", c(
      tag("p", escaped(c(report$title, setup_of(summary)))), tag("h1", escaped(report$answer)), facts_list(report$facts)
    )),
    if (!is.null(report$first_page)) lines_in("div", report$first_page, ' class="first-page"'),
    report$figures,
    section("The partition, step by step", report$slider),
    section("The cases", sortable_table(report$table)),
    section("What the figures rest on", c(
      list_of(c(assumptions_of(summary), report$notes)),
      if (length(report$policy) > 0) facts_list(stats::setNames(report$policy, chartr("_", " ", names(report$policy))))
    )),
    section("To make them again", c(
      tag("pre", tag("code", escaped(summary$command))),
      tag("pre", tag("code", escaped(report$study))),
      if (length(versions) > 0) tag("p", escaped(paste0("With ", toString(paste(names(versions), versions)), ".")))
    ))
  ))
  # Beside it first, so that a failure leaves an older page whole.
  draft <- tempfile("report", dirname(file))
  on.exit(unlink(draft))
  cannot <- function(condition) refuse(paste0(file, ": cannot write it"), "check that the folder exists and has room")
  tryCatch({
    writeLines(enc2utf8(html), draft, useBytes = TRUE)
    file.rename(draft, file)
  }, error = cannot, warning = cannot)
  invisible(file)
}

# Results of release 0.1 name neither.
setup_of <- function(summary) {
  if (!is.null(summary[["engine"]])) sprintf("Engine: %s. Start: %s.", summary[["engine"]], summary[["start"]])
}

cost_basis_of <- function(summary) {
  costs <- c(
    counted = "The work was counted: operations times coefficients.",
    measured = "The work was measured as CPU time, and scaled by the speeds of the cores."
  )
  costs[intersect(prediction_in(summary)$costs, names(costs))]
}

assumptions_of <- function(summary) {
  c(
    cost_basis_of(summary),
    unique(c(unlist(summary$notes), unlist(summary[["predicted"]]$notes))),
    "Time is flops over a host's speed, and messages as SimGrid times them on the platform.",
    "The speed of memory, caches, input and output, start-up, noise and failures are not modelled."
  )
}
