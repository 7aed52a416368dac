#' Plot the load by rank and step
#'
#' A rank's compute time over the mean of its step. Where there are many ranks or steps, a tile shows the heaviest
#' of several, since that is the one that the others wait for.
#' @param ranks What [read_ranks()] gives, or its folder.
#' @return A ggplot.
#' @examples
#' plot_load(ballast_example("prediction"))
#' @export
plot_load <- function(ranks) {
  ranks <- table_from(ranks, read_ranks, c("run", "step", "rank", "compute_s"))
  ranks <- with_results(ranks, c("run", "step", "rank"))
  step <- group_of(ranks[c("result", "run", "step")])
  mean_s <- (rowsum(ranks$compute_s, step)[, 1] / tabulate(step))[step]
  ranks$load <- ifelse(mean_s > 0, ranks$compute_s / mean_s, 1)
  height <- bin_width(ranks$rank, 128)
  width <- bin_width(ranks$step, 150)
  ranks$rank <- bin_start(ranks$rank, height) + (height - 1) / 2
  ranks$step <- bin_start(ranks$step, width) + (width - 1) / 2
  tiles <- least_by(ranks, c("result", "run", "step", "rank"), -ranks$load)
  kept_apart(ggplot(tiles, aes(.data$step, .data$rank, fill = .data$load)), "run") +
    geom_tile(width = width, height = height) +
    result_facets(tiles, cols = "run") +
    scale_fill_viridis_c(limits = c(0, max(2, ranks$load)), guide = guide_colourbar(barwidth = 12)) +
    scale_x_continuous(breaks = whole_breaks, labels = show_count, expand = expansion()) +
    scale_y_continuous(breaks = whole_breaks, labels = show_count, expand = expansion()) +
    labs(
      title = "Load by rank",
      subtitle = if (height * width > 1) sprintf("The heaviest of each %d \u00D7 %d (ranks, steps)", height, width),
      x = "Step (number)", y = "Rank (number)", fill = "Compute time / mean"
    ) +
    theme_ballast() +
    theme(panel.spacing = unit(2, "lines"))
}

#' Plot a Gantt chart
#'
#' What each rank does over time. Within a step, the time of each kind is drawn in one piece; `ballast export paje`
#' gives the exact order.
#' @inheritParams plot_load
#' @param steps The steps to show. By default, the first 30.
#' @param most_ranks Of more ranks, so many are shown, evenly spread, with the busiest among them.
#' @return A ggplot.
#' @examples
#' plot_gantt(ballast_example("prediction"), steps = 0:4)
#' @export
plot_gantt <- function(ranks, steps = NULL, most_ranks = 32) {
  check_count(most_ranks, "most_ranks")
  ranks <- table_from(ranks, read_ranks, c("run", "step", "rank", "end_s", activity_columns))
  ranks <- with_results(ranks, c("run", "step", "rank"))
  ranks <- ranks[ranks$step %in% (steps %||% (min(ranks$step) + 0:29)), ]
  if (nrow(ranks) == 0) refuse("The run has none of these steps", "steps count from 0")
  count <- length(unique(ranks$rank))
  shown <- spread_of(ranks$rank, most_ranks)
  busiest <- ranks$rank[which.max(ranks$compute_s)]
  shown[which.min(abs(shown - busiest))] <- busiest
  ranks <- ranks[ranks$rank %in% shown, ]
  ranks$start_s <- ranks$end_s - rowSums(ranks[activity_columns])
  order <- c("balancing", "migration", "compute", "idle", "communication")
  parts <- by_activity(ranks, order)
  parts$end_s <- parts$start_s + stats::ave(parts$time_s, rep(seq_len(nrow(ranks)), length(order)), FUN = cumsum)
  parts$row <- match(parts$rank, shown)
  labelled <- spread_of(seq_along(shown), 5)
  kept_apart(ggplot(parts), "run") +
    geom_rect(aes(
      xmin = .data$end_s - .data$time_s, xmax = .data$end_s, ymin = .data$row - 0.43, ymax = .data$row + 0.43,
      fill = .data$activity
    )) +
    result_facets(parts, rows = "run") +
    scale_fill_manual(values = activity_colours) +
    scale_x_continuous(labels = show_number) +
    scale_y_continuous(breaks = labelled, labels = show_count(shown[labelled])) +
    labs(
      title = "What each rank does",
      subtitle = paste0(
        "Steps ", min(ranks$step), " to ", max(ranks$step),
        if (length(shown) < count) sprintf(", on %d of the %s ranks", length(shown), show_count(count))
      ),
      x = "Time (s)", y = "Rank (number)", fill = NULL
    ) +
    theme_ballast() +
    theme(panel.grid.major.y = element_blank())
}
