library(ballast)

copy_of <- function(example) {
  folder <- tempfile()
  dir.create(folder)
  file.copy(dir(ballast_example(example), full.names = TRUE), folder, copy.mode = FALSE)
  folder
}

# The built data of the first layer with this geom.
drawn <- function(plot, geom, which = 1) {
  ggplot2::layer_data(plot, which(vapply(plot$layers, function(layer) inherits(layer$geom, geom), NA))[which])
}
