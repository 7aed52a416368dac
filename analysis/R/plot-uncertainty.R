#' Plot how sure the gain is
#'
#' The first bar is the gain's likely range. Each of the others is the range that one source of doubt would leave by
#' itself, the weightiest first. A range that crosses zero is too close to call.
#' @param ranges What [read_uncertainty()] gives, or its folder.
#' @return A ggplot.
#' @examples
#' plot_uncertainty(ballast_example("prediction"))
#' @export
plot_uncertainty <- function(ranges) {
  ranges <- table_from(ranges, read_uncertainty, c("source", "gain", "gain_low", "gain_high"))
  ranges$source <- factor(ranges$source, rev(unique(ranges$source)))
  ranges <- with_results(ranges, "source")
  kept_apart(ggplot(ranges, aes(.data$gain, .data$source))) +
    result_facets(ranges) +
    geom_vline(xintercept = 0, linetype = "dotted") +
    geom_errorbar(aes(xmin = .data$gain_low, xmax = .data$gain_high), width = 0.4, orientation = "y") +
    geom_point(size = 1.2) +
    scale_x_continuous(labels = function(gain) show_percent(gain, 0)) +
    labs(title = "How sure the gain is", subtitle = "Its likely range, and each source's", x = "Gain", y = NULL) +
    theme_ballast() +
    theme(panel.grid.major.y = element_blank())
}
