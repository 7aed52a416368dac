#' Plot the gain over threshold and grid size
#'
#' A cell shows the quickest of the cases that have its threshold and grid size. Each grid size has its own baseline,
#' so the best cell, which is framed, is the quickest and may not have the largest gain. Cells where balancing loses
#' are orange and crossed. There is a panel for each machine and balancer, up to six, the quickest first.
#' @param cases What [read_cases()] gives, or its folder.
#' @return A ggplot.
#' @examples
#' plot_gain(ballast_example("sweep"))
#' @export
plot_gain <- function(cases) {
  cases <- over_seeds(table_from(cases, read_cases, c("threshold", "grid_size", "gain", "makespan_s")))
  cases$panel <- labels_of(cases, varied_among(cases, c("result", machine_keys, "balancer")))
  tiles <- least_by(cases, c("panel", "threshold", "grid_size"), cases$makespan_s)
  panels <- unique(tiles$panel)
  tiles <- tiles[tiles$panel %in% utils::head(panels, 6), ]
  tiles$panel <- factor(tiles$panel, utils::head(panels, 6))
  tiles$threshold <- factor(tiles$threshold)
  tiles$grid_size <- factor(tiles$grid_size)
  across <- nlevels(tiles$threshold) * min(2, length(panels))
  down <- nlevels(tiles$grid_size) * ceiling(nlevels(tiles$panel) / 2)
  has_room <- across <= 14 && down <= 14
  # A few great losses would wash out all gains.
  limit <- max(min(1, max(abs(tiles$gain))), 0.01)
  plot <- ggplot(tiles, aes(.data$threshold, .data$grid_size)) +
    geom_tile(aes(fill = pmax(.data$gain, -limit)), colour = "grey85", linewidth = 0.1) +
    geom_text(aes(label = show_percent(.data$gain, 0)), data = tiles[rep(has_room, nrow(tiles)), ], size = 3) +
    geom_point(
      aes(shape = "balancing loses"), data = tiles[tiles$gain < 0, ],
      size = 1.5, position = position_nudge(y = if (has_room) -0.3 else 0)
    ) +
    geom_tile(data = tiles[1, ], fill = NA, colour = "black", linewidth = 1, width = 1, height = 1) +
    scale_fill_gradient2(
      low = "#E69F00", high = "#56B4E9", limits = c(-limit, limit), labels = function(gain) show_percent(gain, 0),
      guide = guide_colourbar(barwidth = 12, order = 1)
    ) +
    scale_shape_manual(values = 4) +
    scale_x_discrete(expand = expansion(), guide = guide_axis(check.overlap = TRUE)) +
    scale_y_discrete(expand = expansion(), guide = guide_axis(check.overlap = TRUE)) +
    coord_cartesian(clip = "off") +
    labs(
      title = "Gain over the baseline",
      subtitle = paste0(
        "The quickest case is framed: ", show_seconds(tiles$makespan_s[1]), ".",
        if (length(unique(cases$baseline_makespan_s)) > 1) " Each case has its own baseline.",
        if (length(panels) > 6) sprintf(" The best 6 of %d panels.", length(panels))
      ),
      x = "Threshold (fraction of the mean time)", y = "Grid size (model units)", fill = "Gain", shape = NULL,
      caption = if (nrow(tiles) < nlevels(tiles$panel) * nlevels(tiles$threshold) * nlevels(tiles$grid_size)) {
        "Grey cells were not tried, or were given up."
      }
    ) +
    theme_ballast() +
    theme(panel.grid = element_blank(), panel.background = element_rect(fill = "grey75", colour = NA))
  facets <- if (length(panels) > 1) facet_wrap("panel", ncol = 2, labeller = label_wrap_gen(45))
  kept_apart(plot + facets, "panel")
}
