test_that("a prediction and a sweep agree, and remember their folders", {
  skip_if_not(nzchar(Sys.which("ballast")), "the command is not on the PATH")
  trace <- file.path(tempdir(), "it's $HOME.trace")
  file.copy(ballast_example("tumour.trace"), trace)
  runs <- ballast_predict(trace, "ethernet", 4, balancer = "rcb", threshold = 0.02, oversubscribe = TRUE)
  cases <- ballast_sweep(trace = trace, platform = "ethernet", ranks = c(2, 4), balancer = "rcb", threshold = 0.02)
  expect_equal(cases$gain[cases$ranks == 4], runs$gain[2])
  expect_equal(plot_imbalance(runs)$data$threshold[1], 0.02)
})

test_that("the command's errors are R errors", {
  skip_if_not(nzchar(Sys.which("ballast")), "the command is not on the PATH")
  trace <- ballast_example("tumour.trace")
  expect_error(ballast_predict(trace, "ethernet", 4, treshold = 1), "--threshold", class = "ballast_input_error")
  expect_error(ballast_sweep(trace = trace, platform = "nowhere", ranks = 2), "nowhere", class = "ballast_input_error")
})

test_that("a missing command says what to do", {
  before <- options(ballast.command = "no-such-ballast")
  on.exit(options(before))
  expect_error(ballast_predict("t", "ethernet", 4), "PATH", class = "ballast_error")
})
