#' Plot makespan, efficiency or cost over the cluster's size
#'
#' A line for each cluster, with and without balancing. The makespan has the deadline and the ideal, and the cost has
#' the budget. The recommended purchase is ringed.
#' @param sizes What [read_sizes()] gives, or its folder. The cases of a sweep over ranks will do too, and then the
#'   quickest policy stands for each size.
#' @param measure What to draw. Efficiency is the share of the ranks' time that goes on computing. Results that lack
#'   `parallel_efficiency` show the ideal makespan over the predicted one.
#' @return A ggplot.
#' @examples
#' plot_scaling(ballast_example("plan"))
#' plot_scaling(ballast_example("plan"), "cost")
#' @export
plot_scaling <- function(sizes, measure = c("makespan", "efficiency", "cost")) {
  measure <- match.arg(measure)
  sizes <- if (is.data.frame(sizes)) sizes else read_sizes_or_cases(sizes)
  if (!"run" %in% names(sizes)) sizes <- sizes_of_cases(sizes)
  check_columns(sizes, c(size_columns, if (measure == "cost") "cost"))
  sizes <- with_results(sizes, c("platform", "nodes", "ranks", "run"))
  sizes$efficiency <- sizes[["parallel_efficiency"]] %||%
    ifelse(sizes$makespan_s > 0, sizes$ideal_makespan_s / sizes$makespan_s, 1)
  sizes$value <- sizes[[if (measure == "makespan") "makespan_s" else measure]]
  sizes <- sizes[!is.na(sizes$value), ]
  if (nrow(sizes) == 0) refuse("No cluster has a price", "give 'ballast plan' a --price")
  has_nodes <- "nodes" %in% names(sizes)
  sizes$size <- if (has_nodes) sizes$nodes else sizes$ranks
  clusters <- unique(sizes$platform[order(!(sizes$recommended %||% logical(nrow(sizes))))])
  sizes <- sizes[sizes$platform %in% utils::head(clusters, 6), ]
  sizes$cluster <- shortened(sizes$platform, 20)
  lined <- sizes[stats::ave(sizes$size, sizes$result, sizes$cluster, sizes$run, FUN = length) > 1, ]
  kept_apart(ggplot(sizes, aes(.data$size, .data$value, colour = .data$cluster))) +
    result_facets(sizes) +
    switch(measure, makespan = makespan_layers, efficiency = efficiency_layers, cost = cost_layers)(sizes) +
    geom_line(aes(linetype = .data$run), data = lined) +
    geom_point(aes(shape = .data$run), size = 1.8) +
    geom_point(data = sizes[which(sizes$recommended %||% FALSE), ], shape = 1, size = 6, stroke = 1, colour = "black") +
    scale_x_continuous(trans = "log2", breaks = doubling_breaks(sizes$size), labels = show_count) +
    scale_colour_manual(values = safe_colours, guide = guide_legend(order = 1, ncol = 3)) +
    scale_linetype_manual(values = c(baseline = "22", balanced = "solid")) +
    scale_shape_manual(values = c(baseline = 1, balanced = 16)) +
    labs(
      x = if (has_nodes) "Nodes (count)" else "Ranks (count)", colour = NULL, linetype = NULL, shape = NULL,
      caption = paste(c(
        if (any(sizes$recommended)) "The ring marks the recommended purchase.",
        if (length(clusters) > 6) sprintf("Six of %d clusters are shown.", length(clusters))
      ), collapse = " ")
    ) +
    theme_ballast()
}

read_sizes_or_cases <- function(folder) {
  if (read_summary(folder)$kind == "sweep") read_cases(folder) else read_sizes(folder)
}

sizes_of_cases <- function(cases) {
  cases <- over_seeds(check_columns(cases, c(setdiff(size_columns, "run"), "baseline_makespan_s")))
  cases$platform <- labels_of(cases, c(varied_among(cases, "trace"), "platform"))
  best <- least_by(cases, c("result", "platform", "ranks"), cases$makespan_s)
  best$run <- factor("balanced", run_names)
  baseline <- best
  baseline$run[] <- "baseline"
  baseline$makespan_s <- baseline$baseline_makespan_s
  baseline$parallel_efficiency <- baseline[["baseline_parallel_efficiency"]]
  baseline$makespan_min_s <- NA_real_
  rbind(baseline, best)
}

doubling_breaks <- function(sizes) {
  powers <- 2^(ceiling(log2(min(sizes))):max(floor(log2(max(sizes))), ceiling(log2(min(sizes)))))
  if (length(powers) < 3) spread_of(sizes, 6) else powers[seq(1, length(powers), ceiling(length(powers) / 10))]
}

# Every row has the goal, so that each facet gets its own.
goal_line <- function(sizes, goal) {
  rows <- sizes[!is.na(sizes[[goal]] %||% NA), ]
  if (nrow(rows) > 0) geom_hline(aes(yintercept = .data[[goal]]), rows, colour = "grey20")
}

makespan_layers <- function(sizes) {
  deadline_s <- unique(stats::na.omit(sizes$deadline_s))
  ideal <- least_by(sizes, c("result", "cluster", "size"), sizes$ideal_makespan_s)
  ranges <- sizes[!is.na(sizes$makespan_min_s %||% NA), ]
  list(
    goal_line(sizes, "deadline_s"),
    geom_line(
      aes(y = .data$ideal_makespan_s), data = ideal[ideal$cluster %in% ideal$cluster[duplicated(ideal$cluster)], ],
      linewidth = 1.5, alpha = 0.25, show.legend = FALSE
    ),
    if (nrow(ranges) > 0) geom_linerange(aes(ymin = .data$makespan_min_s, ymax = .data$makespan_max_s), data = ranges),
    scale_y_continuous(trans = if (min(sizes$ideal_makespan_s) > 0) "log10" else "identity", labels = show_number),
    labs(
      title = "Makespan", y = "Makespan (s)",
      subtitle = paste0(
        "Pale lines are the ideal",
        if (length(deadline_s) > 0) paste("; the level line is the deadline of", toString(show_seconds(deadline_s)))
      )
    )
  )
}

efficiency_layers <- function(sizes) {
  is_parallel <- "parallel_efficiency" %in% names(sizes)
  list(
    geom_hline(yintercept = 1, linetype = "dotted"),
    scale_y_continuous(limits = c(0, NA), labels = function(share) show_percent(share, 0)),
    labs(
      title = if (is_parallel) "Parallel efficiency" else "Efficiency", y = "Efficiency (%)",
      subtitle = if (is_parallel) "The share of the ranks' time that goes on computing" else "Ideal over predicted time"
    )
  )
}

cost_layers <- function(sizes) {
  budget <- c(sizes$budget, NA)[1]
  list(
    goal_line(sizes, "budget"),
    scale_y_continuous(limits = c(0, NA), labels = show_number),
    labs(
      title = "Cost", subtitle = if (!is.na(budget)) "The level line is the budget", y = cost_label(sizes)
    )
  )
}
