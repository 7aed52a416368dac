#' Plot the domain at chosen steps
#'
#' By load, a cell shows its own work. By owner, it shows its rank: there are eight colours, so white lines part
#' the ranks. In three dimensions the view is along z. It adds up the load, and takes the owner of the heaviest
#' cell, unless `z` picks a slice. With thousands of ranks, add `coord_fixed(xlim = , ylim = )` to look closer.
#' @param cells What [read_cells()] gives, or its folder.
#' @param colour `"load"` or `"owner"`.
#' @param steps The steps to show, among those that `cells` has. By default three.
#' @param z Show only the layer of cells nearest to this height.
#' @return A ggplot.
#' @examples
#' plot_domain(ballast_example("prediction"))
#' plot_domain(ballast_example("prediction"), colour = "owner", z = 0)
#' @export
plot_domain <- function(cells, colour = c("load", "owner"), steps = NULL, z = NULL) {
  colour <- match.arg(colour)
  cells <- with_results(table_from(cells, read_cells, cell_columns), c("run", "step", "x", "y", "z", "rank"))
  steps <- steps %||% spread_of(cells$step, 3)
  if (!all(steps %in% cells$step)) {
    refuse(
      paste("There are no cells of step", toString(setdiff(steps, cells$step))),
      paste("choose among", toString(unique(cells$step)))
    )
  }
  cells <- cells[cells$step %in% steps, ]
  if (colour == "load") cells <- cells[cells$run == cells$run[1], ]
  is_deep <- length(unique(cells$z)) > 1
  flat <- flattened(cells, z)
  flat$moment <- factor(paste("step", flat$step), paste("step", sort(unique(steps))))
  view <- if (is.null(z)) "Seen along z" else paste("The slice at z =", show_number(z))
  # A row of cells, as tasks make, would be too thin to see.
  sides <- c(diff(range(flat$x)), diff(range(flat$y))) + max(flat$size)
  kept_apart(ggplot(flat, aes(.data$x, .data$y)), c("run", "moment")) +
    (if (colour == "load") load_layers(flat) else owner_layers(flat)) +
    (if (max(sides) < 6 * min(sides)) coord_fixed()) +
    scale_x_continuous(n.breaks = 3, guide = guide_axis(check.overlap = TRUE)) +
    scale_y_continuous(n.breaks = 4) +
    labs(subtitle = if (is_deep) view, x = "x (model units)", y = "y (model units)") +
    theme_ballast()
}

# One tile for each place in the plane.
flattened <- function(cells, z = NULL) {
  keys <- intersect(c("result", "run", "step"), names(cells))
  if (!is.null(z)) {
    distance <- abs(cells$z - z - 1e-9 * cells$size)
    cells <- cells[distance == stats::ave(distance, group_of(cells[keys]), FUN = min), ]
  }
  cells <- cells[order(-cells$work_flops), ]
  column <- group_of(cells[c(keys, "x", "y")])
  flat <- cells[!duplicated(column), ]
  flat$work_flops <- rowsum(cells$work_flops, column, reorder = FALSE)[, 1]
  flat
}

load_layers <- function(flat) {
  list(
    geom_tile(aes(fill = .data$work_flops / 1e6, width = .data$size, height = .data$size)),
    if (is_stacked(flat)) result_facets(flat, cols = "moment") else facet_wrap("moment", ncol = 3),
    scale_fill_viridis_c(limits = c(0, NA), labels = show_number, guide = guide_colourbar(barwidth = 14)),
    labs(title = "Where the work is", fill = "Work (Mflop)")
  )
}

owner_layers <- function(flat) {
  list(
    geom_tile(aes(fill = owner_colour(.data$rank), width = .data$size, height = .data$size)),
    geom_segment(
      aes(xend = .data$x_end, yend = .data$y_end), data = borders_of(flat),
      colour = "white", linewidth = if (length(unique(flat$rank)) > 100) 0.1 else 0.4
    ),
    result_facets(flat, "run", "moment"),
    scale_fill_identity(),
    labs(title = "Which rank holds what")
  )
}

# Blocks of 8, 16, ... ranks would otherwise make stripes of one colour.
owner_colour <- function(rank) safe_colours[(rank + 3 * (rank %/% 8) + 5 * (rank %/% 64)) %% 8 + 1]

borders_of <- function(flat) {
  place <- function(dx, dy) {
    paste(flat$result, flat$run, flat$step, floor(flat$x / flat$size + dx), floor(flat$y / flat$size + dy))
  }
  side <- function(dx, dy) {
    cells <- flat[which(flat$rank[match(place(dx, dy), place(0, 0))] != flat$rank), ]
    half <- cells$size / 2
    data.frame(
      cells[setdiff(names(cells), c("x", "y"))],
      x = cells$x + (dx - dy) * half, y = cells$y + (dy - dx) * half, x_end = cells$x + half, y_end = cells$y + half
    )
  }
  rbind(side(1, 0), side(0, 1))
}
