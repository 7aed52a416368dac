#' Plot a real run beside its replay
#'
#' How long each step took, and what the replay predicts for it.
#' @param steps What [read_real_steps()] gives, or its folder.
#' @return A ggplot.
#' @examples
#' plot_real_run(data.frame(step = 0:2, predicted_s = c(1, 1.2, 1.5), real_s = c(1.1, 1.2, 1.6)))
#' @export
plot_real_run <- function(steps) {
  steps <- table_from(steps, read_real_steps, real_step_columns)
  steps <- with_results(steps, "step")
  times <- rbind(cbind(steps, seconds = steps$real_s), cbind(steps, seconds = steps$predicted_s))
  times$run <- factor(rep(c("real", "predicted"), each = nrow(steps)), c("real", "predicted"))
  kept_apart(ggplot(times, aes(.data$step, .data$seconds, colour = .data$run))) +
    result_facets(times) +
    (if (nrow(steps) > 1) geom_line() else geom_point()) +
    scale_y_continuous(limits = c(0, NA), labels = show_number) +
    scale_colour_manual(values = unname(run_colours)) +
    labs(title = "The real run beside its replay", x = "Step", y = "Time (s)", colour = NULL) +
    theme_ballast()
}
