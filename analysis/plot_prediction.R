#!/usr/bin/env Rscript
# Draws the two makespans and the imbalance as one picture, from a folder that `ballast predict -o` wrote.
# Usage: Rscript analysis/plot_prediction.R DIR [PICTURE.png|PICTURE.pdf]

# nolint start: object_usage_linter.
main <- function(arguments) {
  if (!length(arguments) %in% 1:2) {
    refuse("A result folder is needed", "run: Rscript analysis/plot_prediction.R DIR [PICTURE.png]")
  }
  folder <- arguments[1]
  picture <- if (length(arguments) == 2) arguments[2] else file.path(folder, "prediction.png")
  plots <- list(plot_makespan(folder), plot_imbalance(folder))
  if (!grepl("[.](png|pdf)$", picture, ignore.case = TRUE) || file.access(dirname(picture), 2) != 0) {
    refuse(paste0(picture, ": cannot draw there"), "name a .png or .pdf file in a folder that exists")
  }
  # Beside it first, so that a failure leaves an older picture whole.
  draft <- tempfile("picture", normalizePath(dirname(picture)))
  on.exit(unlink(draft))
  device_path <- gsub("%", "%%", draft, fixed = TRUE)
  if (grepl("[.]pdf$", picture, ignore.case = TRUE)) {
    grDevices::cairo_pdf(device_path, width = 8, height = 6)
  } else {
    grDevices::png(device_path, width = 8, height = 6, units = "in", res = 120)
  }
  print(plots[[1]], vp = grid::viewport(y = 0.78, height = 0.44))
  print(plots[[2]], vp = grid::viewport(y = 0.28, height = 0.56))
  grDevices::dev.off()
  file.rename(draft, picture)
  cat("Wrote", picture, "\n")
}

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
package_folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(package_folder, "inst", "scripts", "load.R"))
run_with_sources(package_folder, main)
# nolint end
