# What the report says for each kind of result.

title_of <- function(kind, summary) {
  sprintf("Ballast %s: %s on %s, %s ranks", kind, summary$model, summary$platform, show_count(summary$ranks))
}

has_file <- function(folder, name) file.exists(file.path(attr(folder, "folder") %||% folder, name))

likely_gain <- function(range) {
  if (!is.null(range$gain_low)) paste(show_percent(range$gain_low), "to", show_percent(range$gain_high))
}

likely_makespan <- function(range) {
  if (!is.null(range$makespan_low_s)) {
    paste(show_seconds(range$makespan_low_s), "to", show_seconds(range$makespan_high_s))
  }
}

uncertainty_figure <- function(folder, range) {
  if (isTRUE(range$gain_high > range$gain_low)) figure(plot_uncertainty(folder), 1.7 + 0.25 * NROW(range$sources))
}

prediction_report <- function(folder, summary) {
  runs <- read_runs(folder)
  steps <- read_steps(folder)
  ranks <- read_ranks(folder)
  cells <- if (has_file(folder, "cells.csv")) read_cells(folder)
  seeds <- summary$range
  list(
    title = title_of(if (is.null(summary$state_checksum)) "prediction" else "emulation", summary),
    answer = summary$advice,
    facts = list(
      "Baseline" = show_seconds(summary$baseline$makespan_s),
      Balanced = show_seconds(summary$balanced$makespan_s),
      Gain = show_percent(summary$gain),
      "Likely gain" = likely_gain(summary$uncertainty),
      "Gain over seeds" = if (!is.null(seeds)) paste(show_percent(seeds$gain_min), "to", show_percent(seeds$gain_max)),
      Ideal = show_seconds(summary$ideal_makespan_s)
    ),
    figures = c(
      figure(plot_makespan(runs), 3), uncertainty_figure(folder, summary$uncertainty),
      figure(plot_imbalance(steps), 3.2), figure(plot_load(ranks)),
      figure(plot_utilisation(steps)), figure(plot_gantt(ranks), 4.6), if (!is.null(cells)) figure(plot_domain(cells))
    ),
    slider = if (!is.null(cells)) partition_slider(cells),
    table = runs[c("run", "makespan_s", activity_columns, "rebalances", "migrated_bytes", "imbalance_mean")],
    policy = unlist(summary$policy)
  )
}

validation_report <- function(folder, summary) {
  report <- prediction_report(folder, summary[["predicted"]])
  times <- read_comparison(folder)
  times$relative_error <- ifelse(times$emulated_s > 0, times$predicted_s / times$emulated_s - 1, NA)
  truth <- if (isTRUE(summary$native)) "the real run" else "the emulation"
  report$title <- title_of("validation", summary[["predicted"]])
  report$answer <- sprintf(
    "The predicted makespan is within %s of %s, and the gain within %.1f points.",
    show_percent(ceiling(1000 * summary$makespan_error) / 1000), truth, ceiling(1000 * summary$gain_error) / 10
  )
  report$facts <- list(
    Predicted = show_seconds(summary[["predicted"]]$balanced$makespan_s),
    Run = show_seconds(summary$emulated$balanced$makespan_s),
    "Gain predicted" = show_percent(summary[["predicted"]]$gain), "Gain as run" = show_percent(summary$emulated$gain)
  )
  report$figures <- c(if (max(times$emulated_s) > 0) figure(plot_validation(times), 4.6), report$figures[1:2])
  report$table <- times[c(comparison_columns, "relative_error")]
  report
}

real_run_report <- function(folder, summary) {
  steps <- read_real_steps(folder)
  share <- function(seconds) if (!is.null(seconds)) show_percent(seconds / summary$real_makespan_s)
  list(
    title = title_of("validation", summary),
    answer = summary$advice,
    facts = list(
      Predicted = show_seconds(summary$predicted_makespan_s), Run = show_seconds(summary$real_makespan_s),
      "Error from computing" = share(summary$computing_error_s),
      "From communication" = share(summary$communication_error_s),
      "From time off the cores" = share(summary$off_core_error_s)
    ),
    figures = figure(plot_real_run(steps)),
    table = utils::head(steps, 1000),
    notes = if (nrow(steps) > 1000) "The table has the first 1,000 steps, and real_steps.csv has all."
  )
}

# What a sweep and a tuning have in common.
cases_report <- function(cases) {
  keys <- c(machine_keys, policy_keys, "seed")
  varied <- varied_among(cases, keys)
  ran <- cases[!is.na(cases$makespan_s), ]
  best <- ran[which.min(ran$makespan_s), ]
  outcomes <- c("makespan_s", "baseline_makespan_s", "gain", "rebalances", "error")
  list(
    facts = list(
      Cases = show_count(nrow(cases)), Failed = if (nrow(ran) < nrow(cases)) show_count(nrow(cases) - nrow(ran)),
      Quickest = show_seconds(best$makespan_s), "Baseline" = show_seconds(best$baseline_makespan_s),
      Gain = show_percent(best$gain), "Likely gain" = likely_gain(best)
    ),
    figures = c(
      figure(plot_makespan(cases), 1.9 + min(12, nrow(ran)) * if (length(varied) > 2) 0.48 else 0.42),
      if (any(c("threshold", "grid_size") %in% varied)) figure(plot_gain(cases), 5.4),
      if ("ranks" %in% varied) c(figure(plot_scaling(cases), 4), figure(plot_scaling(cases, "efficiency"), 4))
    ),
    table = cases[order(cases$makespan_s), c(varied, outcomes)],
    policy = unlist(Filter(Negate(is.na), best[intersect(setdiff(keys, varied), names(best))])),
    best = best, varied = varied
  )
}

sweep_report <- function(folder, summary) {
  report <- cases_report(read_cases(folder))
  best <- report$best
  settings <- toString(paste(chartr("_", " ", report$varied), vapply(best[report$varied], as.character, "")))
  report$title <- "Ballast sweep"
  report$answer <- sprintf(
    "The quickest case%s takes %s; balancing %s %s there.", if (nzchar(settings)) paste0(" (", settings, ")") else "",
    show_seconds(best$makespan_s), if (best$gain < 0) "loses" else "gains", show_percent(abs(best$gain))
  )
  if (summary$rows < summary$cases) {
    report$notes <- sprintf("Only %d of the study's %d cases have been run.", summary$rows, summary$cases)
  }
  if (has_file(folder, "study.yaml")) report$study <- text_of(path_in(folder, "study.yaml"))
  report
}

tuning_report <- function(folder, summary) {
  report <- cases_report(read_cases(folder))
  report$title <- title_of("tuning", summary)
  report$answer <- summary$advice
  report$facts[["Likely gain"]] <- likely_gain(summary$uncertainty)
  report$facts$Recommended <- if (!is.null(summary$recommended)) show_seconds(summary$recommended$makespan_s)
  report$figures <- c(report$figures, uncertainty_figure(folder, summary$uncertainty))
  report$facts$Oracle <- if (!is.null(summary$oracle_makespan_s)) show_seconds(summary$oracle_makespan_s)
  report$facts$Ideal <- show_seconds(summary$ideal_makespan_s)
  report$notes <- sprintf("The search took %d replays, for %d possible cases.", summary$replays, summary$cases)
  report
}
