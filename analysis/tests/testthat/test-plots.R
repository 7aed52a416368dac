test_that("every plot draws without a word, takes layers and has units on its axes", {
  prediction <- ballast_example("prediction")
  plots <- list(
    plot_makespan(prediction), plot_makespan(ballast_example("tuning")), plot_gain(ballast_example("sweep")),
    plot_imbalance(prediction), plot_utilisation(prediction), plot_load(prediction), plot_gantt(prediction),
    plot_domain(prediction), plot_domain(prediction, "owner", z = 0), plot_scaling(ballast_example("plan")),
    plot_scaling(ballast_example("plan"), "efficiency"), plot_scaling(ballast_example("plan"), "cost"),
    plot_validation(ballast_example("validation")), plot_offers(ballast_example("plan"))
  )
  for (plot in plots) {
    expect_silent(ggplot2::ggplot_build(plot + ggplot2::labs(caption = "mine")))
    expect_match(c(plot$labels$x, plot$labels$y), "[(].+[)]$")
  }
})

test_that("bars end at the makespan, and a whisker spans the seeds", {
  cases <- data.frame(
    threshold = c(0.1, 0.1, 0.1, 0.2), seed = c(1, 2, 3, 1), makespan_s = c(5, 9, 6, 7), compute_s = 4,
    communication_s = 0, idle_s = c(1, 5, 2, 3), balancing_s = 0, migration_s = 0, baseline_makespan_s = 8,
    ideal_makespan_s = 4
  )
  plot <- plot_makespan(cases)
  bars <- drawn(plot, "GeomCol")
  expect_equal(sort(as.vector(tapply(bars$xmax, bars$y, max))), c(6, 7))
  expect_equal(unlist(drawn(plot, "GeomErrorbar")[c("xmin", "xmax")]), c(xmin = 5, xmax = 9))
  expect_setequal(drawn(plot, "GeomPoint")$x, c(8, 4))
})

test_that("the best cell is framed and the losing ones are crossed", {
  cases <- expand.grid(threshold = c(0.1, 0.2, 0.3), grid_size = c(10, 20))
  cases$gain <- c(-0.2, 0.1, 0.2, -3, 0.4, 0.3)
  cases$makespan_s <- 1 - cases$gain
  plot <- plot_gain(cases)
  expect_equal(as.numeric(unlist(drawn(plot, "GeomTile", 2)[c("x", "y")])), c(2, 2))
  expect_equal(as.numeric(drawn(plot, "GeomPoint")$x), c(1, 1))
})

test_that("at 4,096 ranks the one slow rank still shows", {
  ranks <- expand.grid(rank = 0:4095, step = 0:2, run = "baseline")
  ranks[c("communication_s", "idle_s", "balancing_s", "migration_s")] <- 0
  ranks$compute_s <- ifelse(ranks$rank == 1234, 9, 1)
  ranks$end_s <- 9 * (ranks$step + 1)
  tiles <- plot_load(ranks)$data
  expect_equal(nrow(tiles), 128 * 3)
  expect_equal(max(tiles$load), 9 / (4104 / 4096))
  shown <- unique(plot_gantt(ranks)$data$rank)
  expect_length(shown, 32)
  expect_true(1234 %in% shown)
})

test_that("a projection keeps all work, and a slice only its layer", {
  cells <- read_cells(ballast_example("prediction"))
  cells <- cells[cells$step == 0 & cells$run == "baseline", ]
  expect_equal(sum(plot_domain(cells)$data$work_flops), sum(cells$work_flops))
  expect_equal(unique(plot_domain(cells, z = 70)$data$z), 75)
  expect_error(plot_domain(cells, steps = 99), "no cells of step 99", class = "ballast_input_error")
  expect_error(plot_imbalance(cells), "no column imbalance", class = "ballast_input_error")
})

test_that("the gain's range is drawn for all sources together, and for each", {
  summary <- read_summary(ballast_example("prediction"))
  bars <- ggplot2::layer_data(plot_uncertainty(ballast_example("prediction")), 2)
  expect_equal(bars$xmin, c(summary$uncertainty$gain_low, summary$uncertainty$sources$gain_low))
  expect_equal(max(bars$xmax), summary$uncertainty$gain_high)
})

test_that("a bar's time stands at its own end, and stacked results get bars of their own", {
  runs <- read_runs(ballast_example("prediction"))
  expect_setequal(drawn(plot_makespan(runs), "GeomText")$x, runs$makespan_s)
  bars <- drawn(plot_makespan(rbind(runs, runs)), "GeomCol")
  expect_equal(sort(as.vector(tapply(bars$xmax, bars$y, max))), sort(rep(runs$makespan_s, 2)))
})

test_that("the offers' plot rings the recommendation, and has the deadline", {
  summary <- read_summary(ballast_example("plan"))
  plot <- plot_offers(ballast_example("plan"))
  expect_equal(10^unlist(drawn(plot, "GeomPoint", 2)[c("x", "y")], use.names = FALSE),
               c(summary$recommended$cost, summary$recommended$makespan_s))
  expect_equal(10^drawn(plot, "GeomHline")$yintercept, summary$deadline_s)
})

test_that("under rbind and a user's facets, each result is drawn as it would be alone", {
  prediction <- ballast_example("prediction")
  plots <- list(
    list(plot_makespan, read_runs(prediction), "GeomCol", "xmax"),
    list(plot_makespan, read_cases(ballast_example("sweep"))[1:4, ], "GeomCol", "xmax"),
    list(plot_gain, read_cases(ballast_example("sweep")), "GeomTile", "x"),
    list(plot_imbalance, read_steps(prediction), "GeomLine", "y"),
    list(plot_utilisation, read_steps(prediction), "GeomRect", "xmax"),
    list(plot_load, read_ranks(prediction), "GeomTile", "y"),
    list(plot_gantt, read_ranks(prediction), "GeomRect", "xmax"),
    list(plot_domain, read_cells(prediction), "GeomTile", "x"),
    list(function(cells) plot_domain(cells, "owner"), read_cells(prediction), "GeomSegment", "x"),
    list(plot_scaling, read_sizes(ballast_example("plan")), "GeomPoint", "y"),
    list(plot_offers, read_sizes(ballast_example("plan")), "GeomPoint", "y"),
    list(plot_uncertainty, read_uncertainty(prediction), "GeomErrorbar", "xmax"),
    list(plot_real_run, data.frame(step = 0:2, predicted_s = 1:3, real_s = 2:4), "GeomLine", "y")
  )
  for (one in plots) {
    by_panel <- function(plot) {
      layer <- drawn(plot, one[[3]])
      sort(as.vector(tapply(as.numeric(layer[[one[[4]]]]), as.character(layer$PANEL), sum)))
    }
    table <- one[[2]]
    alone <- by_panel(one[[1]](table))
    tagged <- one[[1]](rbind(cbind(table, site = "a"), cbind(table, site = "b")))
    expect_equal(by_panel(tagged + ggplot2::facet_wrap(~site)), rep(alone, each = 2))
    expect_equal(sum(by_panel(one[[1]](rbind(table, table)))), 2 * sum(alone))
  }
})
