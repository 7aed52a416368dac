#' Plot imbalance over the steps
#'
#' Imbalance is the slowest rank's compute time over the mean; 1 is even. The band ends at the threshold, and ticks
#' mark the steps that begin with a rebalance.
#' @param steps What [read_steps()] gives, or its folder.
#' @return A ggplot.
#' @examples
#' plot_imbalance(ballast_example("prediction")) + ggplot2::labs(title = "A tumour on 16 ranks")
#' @export
plot_imbalance <- function(steps) {
  steps <- table_from(steps, read_steps, c("run", "step", "imbalance", "rebalanced"))
  steps <- with_results(steps, c("run", "step"))
  bands <- steps[!is.na(steps$threshold %||% NA) & !duplicated(steps$result), setdiff(names(steps), "run")]
  threshold <- unique(bands$threshold)
  rebalances <- steps[steps$rebalanced, ]
  band <- geom_rect(
    aes(ymax = 1 + .data$threshold), bands,
    xmin = -Inf, xmax = Inf, ymin = 1, fill = "#009E73", alpha = 0.15, inherit.aes = FALSE
  )
  kept_apart(ggplot(steps, aes(.data$step, .data$imbalance, colour = .data$run))) +
    result_facets(steps) +
    (if (nrow(bands) > 0) band) +
    geom_hline(yintercept = 1, linetype = "dotted") +
    (if (length(unique(steps$step)) > 1) geom_line() else geom_point()) +
    (if (nrow(rebalances) <= 60) geom_point(data = rebalances, shape = 17, size = 2, show.legend = FALSE)) +
    geom_rug(data = rebalances, sides = "b", show.legend = FALSE) +
    scale_colour_manual(values = run_colours) +
    scale_x_continuous(breaks = whole_breaks, labels = show_count) +
    scale_y_continuous(expand = expansion(mult = 0.07)) +
    labs(
      title = "Imbalance",
      subtitle = paste0(
        if (nrow(rebalances) > 0) "Ticks mark the rebalances" else "There is no rebalance",
        if (nrow(bands) > 0) paste("; the band is within the threshold of", toString(show_percent(threshold, 0)))
      ),
      x = "Step (number)", y = "Slowest / mean (ratio)", colour = NULL
    ) +
    theme_ballast()
}

#' Plot utilisation over time
#'
#' How the ranks' time divides, through each run. The green part is useful work.
#' @inheritParams plot_imbalance
#' @return A ggplot.
#' @examples
#' plot_utilisation(ballast_example("prediction"))
#' @export
plot_utilisation <- function(steps) {
  steps <- table_from(steps, read_steps, c("run", "step", activity_columns))
  steps <- with_results(steps, c("run", "step"))
  steps$step <- bin_start(steps$step, bin_width(steps$step, 150))
  spans <- sums_by(steps[order(steps$run, steps$step), ], c("result", "run", "step"), activity_columns)
  spans$length_s <- rowSums(spans[activity_columns])
  spans$end_s <- stats::ave(spans$length_s, spans$result, spans$run, FUN = cumsum)
  parts <- by_activity(spans)
  parts$share <- ifelse(parts$length_s > 0, parts$time_s / parts$length_s, 0)
  parts$top <- stats::ave(parts$share, parts$result, parts$run, parts$step, FUN = cumsum)
  kept_apart(ggplot(parts), "run") +
    geom_rect(aes(
      xmin = .data$end_s - .data$length_s, xmax = .data$end_s, ymin = .data$top - .data$share, ymax = .data$top,
      fill = .data$activity
    )) +
    result_facets(parts, rows = "run") +
    scale_fill_manual(values = activity_colours) +
    scale_x_continuous(labels = show_number) +
    scale_y_continuous(labels = function(share) show_percent(share, 0), breaks = c(0, 0.5, 1)) +
    labs(title = "Utilisation", x = "Time (s)", y = "Share of all ranks' time (%)", fill = NULL) +
    theme_ballast()
}
