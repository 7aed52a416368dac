add_library(ballast_traces STATIC
  grid.cpp
  header.cpp
  import_cells.cpp
  regrid.cpp
  rescale/cell_spreader.cpp
  rescale/load_factors.cpp
  rescale/rescale.cpp
  rescale/stretch.cpp
  rescale/twins.cpp
  step.cpp
  step_builder.cpp
  step_codec.cpp
  summary.cpp
  trace_reader.cpp
  trace_writer.cpp
  zones.cpp)
target_link_libraries(ballast_traces PUBLIC ballast_support PRIVATE PkgConfig::zstd)
