add_library(ballast_sim STATIC
  advice.cpp
  calibrate_command.cpp
  case_row.cpp
  command.cpp
  emulate_command.cpp
  engine_runs.cpp
  export/cells.cpp
  export/export_command.cpp
  export/paje.cpp
  export/smpi.cpp
  fields_command.cpp
  growing_trace.cpp
  import_command.cpp
  info_command.cpp
  model_options.cpp
  options.cpp
  plan/cluster_file.cpp
  plan/plan_command.cpp
  plan/plan_output.cpp
  plan/sizing.cpp
  predict_command.cpp
  prediction_output.cpp
  record_command.cpp
  report_command.cpp
  rescale_command.cpp
  result_folder.cpp
  scenario_settings.cpp
  sweep/cases.cpp
  sweep/journal.cpp
  sweep/slurm.cpp
  sweep/study.cpp
  sweep/sweep.cpp
  sweep/sweep_command.cpp
  sweep/sweep_results.cpp
  tune/search.cpp
  tune/tune_command.cpp
  tune/tuning.cpp
  tune/tuning_output.cpp
  units.cpp
  validate_command.cpp
  versions.cpp)
set_source_files_properties(versions.cpp PROPERTIES COMPILE_DEFINITIONS BALLAST_VERSION="${PROJECT_VERSION}")
target_link_libraries(ballast_sim PUBLIC ballast_emulation ballast_replay)

add_executable(fit-partition-cost fit_partition_cost.cpp)
target_link_libraries(fit-partition-cost PRIVATE ballast_replay)

add_executable(write-manual write_manual.cpp)
target_link_libraries(write-manual PRIVATE ballast_sim)
set(manual_folders ${PROJECT_BINARY_DIR}/share/man/man1 ${PROJECT_BINARY_DIR}/share/bash-completion/completions)
file(MAKE_DIRECTORY ${manual_folders})
add_custom_command(TARGET write-manual POST_BUILD WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/share
                   COMMAND write-manual man/man1/ballast.1 bash-completion/completions/ballast)

add_executable(ballast main.cpp)
target_link_libraries(ballast PRIVATE ballast_sim CLI11::CLI11)
add_dependencies(ballast engine_native engine_smpi probe field-scanner ballast_record)
