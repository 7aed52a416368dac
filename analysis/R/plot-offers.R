#' Plot time against cost for all offers
#'
#' A point for each cluster and size that fits in memory, run the quicker way, with its likely range. Lines mark the
#' deadline and the budget, and a ring the recommended purchase. Where no cluster has a price, ranks stand for the cost.
#' @param sizes What [read_sizes()] gives, or its folder.
#' @return A ggplot.
#' @examples
#' plot_offers(ballast_example("plan"))
#' @export
plot_offers <- function(sizes) {
  sizes <- table_from(sizes, read_sizes, c(size_columns, "nodes", "cost"))
  sizes <- with_results(sizes, c("platform", "nodes", "run"))
  is_priced <- any(!is.na(sizes$cost))
  sizes$expense <- if (is_priced) sizes$cost else sizes$ranks
  sizes$recommended <- sizes$recommended %||% FALSE
  shown <- sizes[!is.na(sizes$expense) & (sizes$fits %||% TRUE), ]
  if (nrow(shown) == 0) refuse("No size fits in memory", "plan with larger nodes")
  shown <- least_by(shown, c("result", "platform", "nodes"), ifelse(shown$recommended, -1, shown$makespan_s))
  shown$cluster <- factor(shortened(shown$platform, 24))
  lined <- shown[stats::ave(shown$nodes, shown$result, shown$cluster, FUN = length) > 1, ]
  ranges <- shown[!is.na(shown$makespan_low_s %||% NA), ]
  chosen <- shown[shown$recommended, ]
  kept_apart(ggplot(shown, aes(.data$expense, .data$makespan_s, colour = .data$cluster))) +
    result_facets(shown) +
    goal_marks(shown, is_priced) +
    geom_line(data = lined, alpha = 0.4) +
    (if (nrow(ranges) > 0) geom_linerange(aes(ymin = .data$makespan_low_s, ymax = .data$makespan_high_s), ranges)) +
    geom_point(aes(shape = .data$run), size = 2, fill = "white") +
    geom_point(data = chosen, shape = 1, size = 6, stroke = 1, colour = "black") +
    scale_x_log10(labels = show_number) +
    scale_y_continuous(trans = if (min(shown$makespan_s) > 0) "log10" else "identity", labels = show_seconds) +
    scale_colour_manual(values = rep_len(safe_colours, nlevels(shown$cluster)), guide = guide_legend(order = 1)) +
    scale_shape_manual(values = c(baseline = 21, balanced = 16)) +
    labs(
      title = "Time against cost",
      subtitle = paste0(
        "A point for each size", if (nrow(ranges) > 0) ", with its likely range",
        if (nrow(chosen) > 0) "; the ring is the recommendation"
      ),
      x = if (is_priced) cost_label(sizes) else "Ranks (count)", y = "Makespan (one run)",
      colour = NULL, shape = NULL
    ) +
    theme_ballast()
}

cost_label <- function(sizes) {
  currency <- unique(stats::na.omit(sizes$currency))
  sprintf("Cost (%s)", if (length(currency) > 0) toString(currency) else "currency of the prices")
}

goal_marks <- function(sizes, is_priced) {
  firsts <- sizes[!duplicated(sizes$result), setdiff(names(sizes), c("platform", "run", "cluster"))]
  firsts$left <- min(sizes$expense)
  firsts$top <- max(sizes$makespan_s, sizes$makespan_high_s)
  timed <- firsts[!is.na(firsts$deadline_s %||% NA), ]
  priced <- firsts[is_priced & !is.na(firsts$budget %||% NA), ]
  words <- function(mapping, rows, ...) geom_text(mapping, rows, size = 3.2, inherit.aes = FALSE, ...)
  c(
    if (nrow(timed) > 0) {
      label <- aes(.data$left, .data$deadline_s, label = paste("deadline,", show_seconds(.data$deadline_s)))
      list(goal_line(timed, "deadline_s"), words(label, timed, hjust = 0, vjust = 1.5))
    },
    if (nrow(priced) > 0) {
      label <- aes(.data$budget, .data$top, label = "budget")
      list(geom_vline(aes(xintercept = .data$budget), priced, linetype = "22"), words(label, priced, hjust = 1.1))
    }
  )
}
