#' Plot the makespan of each policy
#'
#' Each bar is split by what a rank does on average. Marks show the baseline, which is never rebalanced, and the
#' ideal. A whisker spans the likely range or, in a result that has none, the seeds.
#' @param runs What [read_runs()] or [read_cases()] gives, or their folder.
#' @param most_policies Only so many of the quickest are shown.
#' @return A ggplot.
#' @examples
#' plot_makespan(ballast_example("prediction"))
#' plot_makespan(read_cases(ballast_example("sweep")), most_policies = 5) + ggplot2::labs(title = "The best five")
#' @export
plot_makespan <- function(runs, most_policies = 12) {
  check_count(most_policies, "most_policies")
  runs <- table_from(runs, read_runs_or_cases, c("makespan_s", "ideal_makespan_s", activity_columns))
  all <- if ("run" %in% names(runs)) bars_of_runs(runs) else bars_of_cases(runs)
  bars <- utils::head(if (nrow(all) > most_policies) all[order(all$makespan_s), ] else all, most_policies)
  bars$policy <- factor(bars$policy, rev(unique(bars$policy)))
  is_likely <- any(!is.na(bars$makespan_low_s))
  if (is_likely) {
    bars$makespan_min_s <- pmin(bars$makespan_low_s, bars$makespan_min_s, na.rm = TRUE)
    bars$makespan_max_s <- pmax(bars$makespan_high_s, bars$makespan_max_s, na.rm = TRUE)
  }
  whiskers <- paste("; whiskers span the", if (is_likely) "likely range" else "seeds")
  marks <- rbind(
    cbind(bars, mark = "baseline", time_s = bars$baseline_makespan_s),
    cbind(bars, mark = "ideal", time_s = bars$ideal_makespan_s)
  )
  marks <- marks[!is.na(marks$time_s), ]
  # A time stands over its bar's end, where no whisker or mark can be.
  bars$label_side <- pmin(0.5, 5 * bars$makespan_s / max(bars$makespan_s, marks$time_s, 1e-300))
  ranges <- bars[!is.na(bars$makespan_min_s), ]
  ggplot(by_activity(bars), aes(.data$time_s, .data$policy)) +
    geom_col(aes(fill = .data$activity), position = position_stack(reverse = TRUE), width = 0.5, orientation = "y") +
    geom_errorbar(
      aes(x = .data$makespan_s, xmin = .data$makespan_min_s, xmax = .data$makespan_max_s),
      data = ranges, width = 0.25, orientation = "y"
    ) +
    geom_point(aes(shape = .data$mark), data = marks, size = 2.5, fill = "white") +
    geom_text(
      aes(.data$makespan_s, label = show_seconds(.data$makespan_s), hjust = .data$label_side),
      data = bars, vjust = 0, nudge_y = 0.29, size = 3.1
    ) +
    scale_fill_manual(values = activity_colours, guide = guide_legend(order = 1)) +
    scale_shape_manual(values = c(baseline = 18, ideal = 21)) +
    scale_x_continuous(expand = expansion(mult = c(0.01, 0.06)), labels = show_number) +
    scale_y_discrete(expand = expansion(add = c(0.4, 0.8))) +
    labs(
      title = if (nrow(bars) < nrow(all)) sprintf("The quickest %d of %d cases", nrow(bars), nrow(all)) else "Makespan",
      subtitle = paste0("What a rank does, on average", if (nrow(ranges) > 0) whiskers),
      x = "Time (s)", y = NULL, fill = NULL, shape = NULL
    ) +
    theme_ballast() +
    theme(panel.grid.major.y = element_blank(), legend.box = "vertical", legend.justification = "right") +
    theme(legend.box.just = "right", legend.margin = margin(0, 0, 0, 0), legend.spacing.y = unit(2, "pt"))
}

bars_of_runs <- function(runs) {
  runs <- with_results(runs, "run")
  runs$policy <- if (is_stacked(runs)) paste0(runs$result, ", ", runs$run) else as.character(runs$run)
  runs$baseline_makespan_s <- runs$makespan_s[match(paste(runs$result, "baseline"), paste(runs$result, runs$run))]
  runs$makespan_min_s <- runs$makespan_min_s %||% NA_real_
  runs$makespan_max_s <- runs$makespan_max_s %||% NA_real_
  runs
}

bars_of_cases <- function(cases) {
  cases <- over_seeds(check_columns(cases, "baseline_makespan_s"))
  labels <- labels_of(cases, varied_among(cases, c("result", machine_keys, policy_keys)))
  # Lines break between keys.
  cases$policy <- gsub("(.{1,42})(, |$)", "\\1\n", labels)
  cases$policy <- sub("\n$", "", cases$policy)
  cases
}
