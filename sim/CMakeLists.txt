add_library(ballast_sim STATIC
  advice.cpp
  calibrate_command.cpp
  emulate_command.cpp
  engine_runs.cpp
  import_command.cpp
  info_command.cpp
  options.cpp
  predict_command.cpp
  prediction_output.cpp
  record_command.cpp
  result_folder.cpp
  units.cpp
  validate_command.cpp)
target_link_libraries(ballast_sim PUBLIC ballast_emulation ballast_replay)

add_executable(fit-partition-cost fit_partition_cost.cpp)
target_link_libraries(fit-partition-cost PRIVATE ballast_replay)

add_executable(ballast main.cpp)
target_compile_definitions(ballast PRIVATE BALLAST_VERSION="${PROJECT_VERSION}")
target_link_libraries(ballast PRIVATE ballast_sim CLI11::CLI11)
add_dependencies(ballast engine_native engine_smpi probe)
