test_that("the tables agree with the summary and with each other", {
  folder <- ballast_example("prediction")
  summary <- read_summary(folder)
  runs <- read_runs(folder)
  expect_s3_class(runs, "data.frame", exact = TRUE)
  expect_equal(runs$gain, c(0, summary$gain))
  expect_equal(runs$makespan_max_s[2], summary$range$makespan_max_s)
  expect_equal(sum(read_steps(folder)$rebalanced), summary$balanced$rebalances)
  ranks <- read_ranks(folder)
  expect_equal(as.vector(tapply(ranks$end_s, ranks$run, max)), runs$makespan_s)

  cells <- read_cells(folder)
  last <- function(table) table[table$run == "balanced" & table$step == max(ranks$step), ]
  expect_equal(as.vector(tapply(last(cells)$agents, last(cells)$rank, sum)), last(ranks)$agents)
  expect_equal(read_cases(ballast_example("tuning"))$gain[1], read_summary(ballast_example("tuning"))$best$gain)
  expect_equal(sum(read_sizes(ballast_example("plan"))$recommended), 1)
})

test_that("a table that a spreadsheet saved again reads the same", {
  folder <- copy_of("prediction")
  before <- read_runs(folder)
  table <- utils::read.csv(file.path(folder, "runs.csv"))
  lines <- utils::capture.output(utils::write.csv2(table, row.names = FALSE))
  bytes <- c(as.raw(c(0xEF, 0xBB, 0xBF)), charToRaw(paste0(lines, "\r\n", collapse = "")))
  writeBin(bytes, file.path(folder, "runs.csv"))
  expect_equal(read_runs(folder), before)
})

test_that("faults are input errors that name the file", {
  folder <- copy_of("prediction")
  expect_error(read_cases(folder), "results.csv: there is no such file", class = "ballast_input_error")
  lines <- readLines(file.path(folder, "runs.csv"))
  writeLines(sub("^balanced,[^,]*", "balanced,soon", lines), file.path(folder, "runs.csv"))
  expect_error(read_runs(folder), "runs.csv:3: makespan_s is no number", class = "ballast_input_error")
  writeLines('{"format_version": 2}', file.path(folder, "summary.json"))
  expect_error(read_summary(folder), "newer Ballast", class = "ballast_input_error")
  writeLines("{", file.path(folder, "summary.json"))
  expect_error(read_summary(folder), "cannot read it", class = "ballast_input_error")
})
