activities <- c("compute", "communication", "idle", "balancing", "migration")
activity_columns <- paste0(activities, "_s")
run_names <- c("baseline", "balanced")
text_columns <- c(
  "run", "trace", "platform", "host", "balancer", "rank_grid", "schedule", "quantity", "error", "engine", "start"
)
newest_format_version <- 1

#' Read a result folder
#'
#' Each reads one table from a folder that `ballast predict`, `emulate`, `validate`, `sweep`, `tune` or `plan`
#' wrote with `-o`. A column's name ends with its unit, where it has one: `_s`, `_bytes`, `_flops` or `_j`.
#'
#' | function | a row for each | written by |
#' |---|---|---|
#' | `read_runs()` | run, with the range over seeds if there is one | `predict`, `emulate`, `validate` |
#' | `read_steps()` | run and step | the same |
#' | `read_ranks()` | run, step and rank | the same |
#' | `read_uncertainty()` | source of doubt, after one for all of them | `predict`, `validate`, `tune` |
#' | `read_cells()` | run, cell and one of a dozen steps | `predict`, `validate` |
#' | `read_cases()` | case | `sweep`, `tune` |
#' | `read_sizes()` | cluster, size and run | `plan` |
#' | `read_comparison()` | run and kind of time | `validate`, of a model |
#' | `read_real_steps()` | step | `validate`, of a trace |
#'
#' @param folder The folder, or what [ballast_predict()] or [ballast_sweep()] returned.
#' @return A data frame; from `read_summary()`, a list of what the command prints with `--json`.
#' @examples
#' read_runs(ballast_example("prediction"))
#' read_summary(ballast_example("plan"))$advice
#' @name readers
NULL

#' Find an example
#'
#' Results for a small growing tumour, and its trace.
#' @param name Which one.
#' @return Its path.
#' @examples
#' dir(ballast_example("sweep"))
#' @export
ballast_example <- function(name = c("prediction", "sweep", "tuning", "plan", "validation", "tumour.trace")) {
  system.file("extdata", match.arg(name), package = "ballast", mustWork = TRUE)
}

path_in <- function(folder, name) {
  folder <- attr(folder, "folder") %||% folder
  if (!is.character(folder) || length(folder) != 1) refuse("A result folder is needed", "give its path")
  path <- file.path(folder, name)
  if (!file.exists(path)) {
    refuse(paste0(path, ": there is no such file"), "give a folder that ballast wrote with -o")
  }
  path
}

reading <- function(path, value) {
  fail <- function(condition) {
    cause <- strsplit(conditionMessage(condition), "\n")[[1]][1]
    refuse(paste0(path, ": cannot read it: ", cause), "run the command that wrote it again")
  }
  tryCatch(value, error = fail, warning = fail)
}

# As bytes, so that neither the locale nor a byte-order mark matters.
text_of <- function(path) {
  bytes <- readBin(path, "raw", file.size(path))
  is_wide <- length(bytes) > 1 && all(bytes[1:2] %in% as.raw(c(0xFE, 0xFF)))
  text <- if (is_wide) iconv(list(bytes), "UTF-16", "UTF-8") else rawToChar(bytes)
  Encoding(text) <- "UTF-8"
  if (!validUTF8(text)) text <- iconv(text, "UTF-8", "UTF-8", sub = "?")
  if (startsWith(text, "\uFEFF")) substring(text, 2, nchar(text)) else text
}

#' @rdname readers
#' @export
read_summary <- function(folder) {
  path <- path_in(folder, "summary.json")
  summary <- reading(path, as.list(jsonlite::parse_json(text_of(path), simplifyVector = TRUE)))
  if (!is.numeric(summary$format_version)) {
    refuse(paste0(path, ": this is no summary of Ballast's"), "give a folder that ballast wrote with -o")
  }
  if (summary$format_version > newest_format_version) {
    refuse(paste0(path, ": it has format version ", summary$format_version), "use a newer Ballast")
  }
  summary$kind <- summary$kind %||% "prediction"
  summary
}

parse_table <- function(text) {
  header <- sub("[\r\n].*", "", substring(text, 1, 4000))
  # A spreadsheet may have saved it again.
  separator <- c(",", ";", "\t")[which.max(nchar(header) - nchar(sapply(c(",", ";", "\t"), gsub, "", header)))]
  names <- tolower(scan(text = header, what = "", sep = separator, quiet = TRUE))
  utils::read.csv(
    text = text, sep = separator, dec = if (separator == ";" && !grepl("[0-9][.][0-9]+;", text)) "," else ".",
    col.names = names, na.strings = "", fill = FALSE, encoding = "UTF-8",
    colClasses = ifelse(names %in% text_columns, "character", NA)
  )
}

read_table <- function(folder, name, columns) {
  path <- path_in(folder, name)
  table <- reading(path, parse_table(text_of(path)))
  table <- check_columns(table[rowSums(!is.na(table)) > 0, , drop = FALSE], columns, path)
  for (column in names(table)) {
    values <- table[[column]]
    # The apostrophe keeps a spreadsheet from running a name as a formula.
    if (column %in% text_columns) table[[column]] <- sub("^'([-=+@\t\r])", "\\1", values)
    if (grepl("_(s|bytes|flops|j)$", column) && is.character(values)) {
      line <- which(is.na(suppressWarnings(as.numeric(values))) & !is.na(values))[1] + 1
      refuse(paste0(path, ":", line, ": ", column, " is no number"), "run the command that wrote it again")
    }
  }
  if ("run" %in% names(table)) table$run <- factor(table$run, run_names)
  table
}

# A validation holds a prediction.
prediction_in <- function(summary) summary[["predicted"]] %||% summary

#' @rdname readers
#' @export
read_runs <- function(folder) {
  runs <- read_table(folder, "runs.csv", c("run", "makespan_s", "ideal_makespan_s", activity_columns))
  seeds <- prediction_in(read_summary(folder))$range$seeds
  over_seeds <- function(pick) c(pick(seeds$baseline_makespan_s), pick(seeds$makespan_s))[as.integer(runs$run)]
  runs$gain <- gain_of(runs$makespan_s[runs$run == "baseline"], runs$makespan_s)
  runs$makespan_min_s <- if (is.null(seeds)) NA_real_ else over_seeds(min)
  runs$makespan_max_s <- if (is.null(seeds)) NA_real_ else over_seeds(max)
  runs
}

#' @rdname readers
#' @export
read_uncertainty <- function(folder) {
  summary <- prediction_in(read_summary(folder))
  all <- summary$uncertainty
  if (is.null(all)) refuse("This result has no range", "give a folder that predict, validate or tune wrote")
  columns <- c("makespan_low_s", "makespan_high_s", "gain_low", "gain_high")
  ranges <- data.frame(source = "all together", all[columns])
  if (length(all$sources) > 0) ranges <- rbind(ranges, all$sources[c("source", columns)])
  ranges$gain <- summary[["gain"]] %||% summary$best[["gain"]]
  ranges
}

gain_of <- function(baseline_s, makespan_s) ifelse(baseline_s + 0 * makespan_s > 0, 1 - makespan_s / baseline_s, 0)

#' @rdname readers
#' @export
read_steps <- function(folder) {
  steps <- read_table(folder, "steps.csv", c("run", "step", "imbalance", "rebalanced", "end_s", activity_columns))
  policy <- prediction_in(read_summary(folder))$policy
  steps$threshold <- if (isTRUE(policy$trigger %in% c("threshold", "overload"))) policy$threshold else NA_real_
  steps
}

#' @rdname readers
#' @export
read_ranks <- function(folder) read_table(folder, "ranks.csv", c("run", "step", "rank", "end_s", activity_columns))

#' @rdname readers
#' @export
read_cells <- function(folder) read_table(folder, "cells.csv", cell_columns)

cell_columns <- c("run", "step", "x", "y", "z", "size", "rank", "work_flops")

#' @rdname readers
#' @export
read_cases <- function(folder) {
  summary <- read_summary(folder)
  columns <- c("makespan_s", "threshold", "grid_size", activity_columns)
  if (summary$kind != "tuning") return(read_table(folder, "results.csv", c(columns, "gain")))
  cases <- read_table(folder, "tried.csv", columns)
  cases$baseline_makespan_s <- summary$best$baseline_makespan_s
  cases$gain <- gain_of(cases$baseline_makespan_s, cases$makespan_s)
  cases$ideal_makespan_s <- summary$ideal_makespan_s
  cases
}

size_columns <- c("platform", "ranks", "run", "makespan_s", "ideal_makespan_s")

#' @rdname readers
#' @export
read_sizes <- function(folder) {
  summary <- read_summary(folder)
  sizes <- read_table(folder, "sizes.csv", c(size_columns, "nodes"))
  # Release 0.1 recommended the best.
  best <- if ("recommended" %in% names(summary)) summary[["recommended"]] else summary$best
  sizes$currency <- summary$currency %||% NA_character_
  sizes$deadline_s <- summary$deadline_s %||% NA_real_
  sizes$budget <- summary$budget %||% NA_real_
  sizes$recommended <- sizes$platform %in% best$platform & sizes$nodes %in% best$nodes & sizes$run %in% best$run
  sizes
}

comparison_columns <- c("run", "quantity", "predicted_s", "emulated_s")

#' @rdname readers
#' @export
read_comparison <- function(folder) read_table(folder, "comparison.csv", comparison_columns)

real_step_columns <- c("step", "predicted_s", "real_s")

#' @rdname readers
#' @export
read_real_steps <- function(folder) read_table(folder, "real_steps.csv", real_step_columns)
