#' Plot predicted against emulated times
#'
#' A point on the diagonal is predicted exactly. Times below a thousandth of the longest are left out.
#' @param comparison What [read_comparison()] gives, or its folder. Bind several to see many validations at once.
#' @param band The relative error that the band spans on each side.
#' @return A ggplot.
#' @examples
#' plot_validation(ballast_example("validation"))
#' @export
plot_validation <- function(comparison, band = 0.05) {
  if (!is.numeric(band) || length(band) != 1 || !isTRUE(band >= 0 && band < 1)) {
    refuse("band must be a fraction below 1", "write 5% as 0.05")
  }
  times <- table_from(comparison, read_comparison, comparison_columns)
  times <- times[pmin(times$predicted_s, times$emulated_s) > max(times$emulated_s) / 1000, ]
  if (nrow(times) == 0) refuse("The runs take no time", "validate a model that does some work")
  times$quantity <- factor(times$quantity, c("makespan", activities))
  limits <- range(times$predicted_s, times$emulated_s) * c(0.7, 1.4)
  diagonal <- data.frame(emulated_s = limits, predicted_s = limits)
  ranges <- times[!is.na(times$predicted_min_s %||% NA), ]
  makespans <- times[times$quantity == "makespan", ]
  ggplot(times, aes(.data$emulated_s, .data$predicted_s)) +
    geom_ribbon(
      aes(ymin = .data$predicted_s * (1 - band), ymax = .data$predicted_s * (1 + band)),
      data = diagonal, fill = "grey82"
    ) +
    geom_line(data = diagonal, linetype = "dotted") +
    (if (nrow(ranges) > 0) geom_linerange(aes(ymin = .data$predicted_min_s, ymax = .data$predicted_max_s), ranges)) +
    geom_point(aes(colour = .data$run, shape = .data$quantity), size = 2.8, stroke = 0.9) +
    scale_x_log10(labels = show_number) +
    scale_y_log10(labels = show_number) +
    scale_colour_manual(values = run_colours) +
    scale_shape_manual(values = stats::setNames(c(16, 0, 2, 5, 3, 4), c("makespan", activities))) +
    coord_fixed() +
    labs(
      title = "Predicted against emulated",
      subtitle = sprintf(
        "The band is \u00B1%s; the makespans are within %s", show_percent(band, 0),
        show_percent(ceiling(1000 * max(0, abs(makespans$predicted_s / makespans$emulated_s - 1))) / 1000)
      ),
      x = "Emulated (s)", y = "Predicted (s)", colour = NULL, shape = NULL
    ) +
    theme_ballast() +
    theme(legend.position = "right")
}
