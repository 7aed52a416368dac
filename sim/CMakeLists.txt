add_library(ballast_sim STATIC
  commands/calibrate_command.cpp
  commands/command.cpp
  commands/emulate_command.cpp
  commands/export_command.cpp
  commands/fields_command.cpp
  commands/help.cpp
  commands/import_command.cpp
  commands/job_array.cpp
  commands/info_command.cpp
  commands/model_options.cpp
  commands/options.cpp
  commands/plan_command.cpp
  commands/predict_command.cpp
  commands/record_command.cpp
  commands/report_command.cpp
  commands/rescale_command.cpp
  commands/sweep_command.cpp
  commands/tune_command.cpp
  commands/validate_command.cpp
  output/advice.cpp
  output/calibration_output.cpp
  output/export/cells.cpp
  output/export/paje.cpp
  output/export/smpi.cpp
  output/plan_advice.cpp
  output/plan_output.cpp
  output/prediction_output.cpp
  output/range_output.cpp
  output/real_run_output.cpp
  output/result_folder.cpp
  output/setup.cpp
  output/sweep_results.cpp
  output/trace_output.cpp
  output/tuning_output.cpp
  output/units.cpp
  output/versions.cpp
  recording/engine_runs.cpp
  recording/growing_trace.cpp
  studies/case_row.cpp
  studies/journal.cpp
  studies/kept_replays.cpp
  studies/plan/planning.cpp
  studies/plan/sizing.cpp
  studies/real_run/check.cpp
  studies/real_run/fit.cpp
  studies/remedy.cpp
  studies/sweep/cases.cpp
  studies/slurm.cpp
  studies/sweep/study.cpp
  studies/sweep/sweep.cpp
  studies/tune/search.cpp
  studies/tune/seeds.cpp
  studies/tune/tuning.cpp)
set_source_files_properties(output/versions.cpp PROPERTIES COMPILE_DEFINITIONS BALLAST_VERSION="${PROJECT_VERSION}")
target_link_libraries(ballast_sim PUBLIC ballast_emulation ballast_replay)

add_executable(ballast main.cpp)
target_link_libraries(ballast PRIVATE ballast_sim CLI11::CLI11)
add_dependencies(ballast engine_native engine_smpi probe ballast_record ballast_mpi)
