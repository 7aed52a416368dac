#!/usr/bin/env Rscript
# Draws the two makespans and the imbalance over the steps, from a folder that `ballast predict -o` wrote.
# Usage: Rscript analysis/plot_prediction.R DIR [PICTURE.png|PICTURE.pdf]

run_levels <- c("baseline", "balanced")
# Okabe and Ito's colours, which readers who are colour-blind can tell apart.
run_colours <- c(baseline = "#D55E00", balanced = "#0072B2")
activity_colours <- c(
  compute = "#009E73", communication = "#56B4E9", idle = "#BBBBBB", balancing = "#E69F00", migration = "#CC79A7"
)

refuse <- function(cause, remedy) {
  message("plot_prediction: ", cause, "\n  ", remedy)
  quit(status = 2)
}

read_result <- function(folder, name, columns) {
  path <- file.path(folder, name)
  remedy <- "give the folder that 'ballast predict -o DIR' wrote"
  table <- tryCatch(
    suppressWarnings(utils::read.csv(path, fileEncoding = "UTF-8-BOM")),
    error = function(error) refuse(paste0(path, ": cannot read it"), remedy)
  )
  missing <- setdiff(columns, names(table))
  if (length(missing) > 0) refuse(paste0(path, ": it has no column ", toString(missing)), remedy)
  table$run <- factor(table$run, run_levels)
  table
}

describe_gain <- function(runs) {
  makespan_s <- stats::setNames(runs$makespan_s, runs$run)
  ratio <- makespan_s[["balanced"]] / makespan_s[["baseline"]]
  if (is.nan(ratio) || ratio == 1) return("Balancing changes nothing")
  if (ratio > 2) return(sprintf("Balancing loses: the run takes %.1f times as long", ratio))
  sprintf("Balancing %s %.1f%%", if (ratio < 1) "gains" else "loses", 100 * abs(1 - ratio))
}

plot_makespans <- function(runs) {
  activities <- names(activity_colours)
  parts <- data.frame(
    run = rep(runs$run, length(activities)),
    activity = factor(rep(activities, each = nrow(runs)), activities),
    time_s = unlist(runs[paste0(activities, "_s")])
  )
  ggplot2::ggplot(parts, ggplot2::aes(.data$time_s, .data$run)) +
    ggplot2::geom_col(
      ggplot2::aes(fill = .data$activity),
      position = ggplot2::position_stack(reverse = TRUE), width = 0.7, orientation = "y"
    ) +
    ggplot2::geom_text(
      ggplot2::aes(.data$makespan_s, label = paste(signif(.data$makespan_s, 3), "s")),
      data = runs, hjust = -0.15
    ) +
    ggplot2::geom_vline(xintercept = runs$ideal_makespan_s[1], linetype = "dashed") +
    ggplot2::scale_fill_manual(values = activity_colours) +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(mult = c(0, 0.12))) +
    ggplot2::scale_y_discrete(limits = rev(run_levels)) +
    ggplot2::labs(
      title = describe_gain(runs), subtitle = "Mean time of a rank; the dashed line is the ideal",
      x = "Makespan (s)", y = NULL, fill = NULL
    )
}

plot_imbalance <- function(steps) {
  rebalances <- steps[steps$rebalanced, ]
  draw <- if (max(steps$step) > 0) ggplot2::geom_line else ggplot2::geom_point
  ggplot2::ggplot(steps, ggplot2::aes(.data$step, .data$imbalance, colour = .data$run)) +
    ggplot2::geom_hline(yintercept = 1, linetype = "dotted") +
    draw() +
    ggplot2::geom_point(data = rebalances, shape = 17, size = 2, show.legend = FALSE) +
    ggplot2::geom_rug(data = rebalances, sides = "b", show.legend = FALSE) +
    ggplot2::scale_colour_manual(values = run_colours) +
    ggplot2::scale_x_continuous(breaks = function(limits) unique(round(pretty(limits)))) +
    ggplot2::labs(
      subtitle = "Triangles and ticks mark the steps that begin with a rebalance",
      x = "Step", y = "Slowest rank / mean", colour = NULL
    )
}

# Draws beside the picture and then renames, so that a failure leaves an older picture whole.
save_plots <- function(top, bottom, picture) {
  if (!grepl("[.](png|pdf)$", picture, ignore.case = TRUE) || file.access(dirname(picture), 2) != 0) {
    refuse(paste0(picture, ": cannot draw there"), "name a .png or .pdf file in a folder that exists")
  }
  draft <- paste0(picture, ".partial")
  on.exit(unlink(draft))
  device_path <- gsub("%", "%%", file.path(normalizePath(dirname(draft)), basename(draft)), fixed = TRUE)
  if (grepl("[.]pdf$", picture, ignore.case = TRUE)) {
    grDevices::pdf(device_path, width = 8, height = 6)
  } else {
    grDevices::png(device_path, width = 8, height = 6, units = "in", res = 120)
  }
  theme <- ggplot2::theme_minimal() + ggplot2::theme(plot.title.position = "plot")
  top_theme <- theme + ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
  print(top + top_theme, vp = grid::viewport(y = 0.79, height = 0.42))
  print(bottom + theme, vp = grid::viewport(y = 0.29, height = 0.58))
  grDevices::dev.off()
  file.rename(draft, picture)
}

main <- function(arguments) {
  if (!length(arguments) %in% 1:2) {
    refuse("a result folder is needed", "run: Rscript analysis/plot_prediction.R DIR [PICTURE.png]")
  }
  folder <- arguments[1]
  picture <- if (length(arguments) == 2) arguments[2] else file.path(folder, "prediction.png")
  times <- paste0(c("makespan", "ideal_makespan", names(activity_colours)), "_s")
  runs <- read_result(folder, "runs.csv", c("run", times))
  steps <- read_result(folder, "steps.csv", c("run", "step", "imbalance", "rebalanced"))
  save_plots(plot_makespans(runs), plot_imbalance(steps), picture)
  cat("Wrote", picture, "\n")
}

.data <- ggplot2::.data
main(commandArgs(trailingOnly = TRUE))
