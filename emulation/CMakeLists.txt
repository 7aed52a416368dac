# What a model is. The command links this too, to check a job before it starts one.
file(GLOB model_sources CONFIGURE_DEPENDS models/*.cpp)
add_library(ballast_models OBJECT model/catalogue.cpp model/parameters.cpp model/model.cpp model/board.cpp
                                  model/mail_notes.cpp model/work_meter.cpp ${model_sources})
target_include_directories(ballast_models SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})
target_link_libraries(ballast_models PUBLIC ballast_traces)
set_source_files_properties(${model_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # Their names may clash.

add_library(ballast_emulation STATIC 
  calibration/calibration.cpp
  calibration/core_speed.cpp
  flame/addresses.cpp
  flame/compiler.cpp
  flame/description.cpp
  flame/element.cpp
  flame/field_use.cpp
  flame/generator.cpp
  flame/mailbox.cpp
  flame/outline.cpp
  flame/package.cpp
  flame/prepare.cpp
  flame/ranges.cpp
  flame/rules.cpp
  flame/runtime.cpp
  flame/schedule.cpp
  flame/shortfalls.cpp
  flame/values.cpp
  job.cpp
  launcher.cpp
  mpi_launch.cpp
  program.cpp)
target_link_libraries(ballast_emulation PUBLIC ballast_models ballast_balance PRIVATE pugixml::pugixml ${CMAKE_DL_LIBS})
target_sources(ballast_emulation INTERFACE $<TARGET_OBJECTS:ballast_models>)

# The engine is compiled once, against Open MPI, and linked twice.
add_library(ballast_engine OBJECT
  engine/boards.cpp
  engine/cell_links.cpp
  engine/crash_report.cpp
  engine/directory.cpp
  engine/engine.cpp
  engine/ledger.cpp
  engine/load_exchange.cpp
  engine/loop_trial.cpp
  engine/live_balancer.cpp
  engine/main.cpp
  engine/messaging.cpp
  engine/movement.cpp
  engine/outcome.cpp
  engine/population.cpp
  engine/recorder.cpp)
target_link_libraries(ballast_engine PUBLIC ballast_emulation open_mpi_headers)

add_executable(engine_native engine/real_host.cpp)
target_link_libraries(engine_native PRIVATE ballast_engine PkgConfig::open_mpi)
set_target_properties(engine_native PROPERTIES OUTPUT_NAME engine)

add_executable(probe calibration/probe_main.cpp)
target_link_libraries(probe PRIVATE ballast_emulation open_mpi_headers PkgConfig::open_mpi)

if(CLANG_INCLUDE_DIR AND CLANG_LIBRARY)
  add_executable(field-scanner flame/field_scanner_main.cpp)
  target_include_directories(field-scanner SYSTEM PRIVATE ${CLANG_INCLUDE_DIR})
  target_link_libraries(field-scanner PRIVATE nlohmann_json::nlohmann_json ${CLANG_LIBRARY})
  set_target_properties(field-scanner PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${BALLAST_LIBEXEC_DIR})
  add_dependencies(engine_native field-scanner)
endif()
foreach(file flame_glue.h flame_support.c flame_support.h)
  configure_file(flame/c/${file} ${BALLAST_SHARE_DIR}/flame/${file} COPYONLY)
endforeach()

set_target_properties(engine_native probe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${BALLAST_LIBEXEC_DIR})

add_library(smpi_side OBJECT bridge/smpi_side.cpp)
target_include_directories(smpi_side SYSTEM PRIVATE ${SMPI_INCLUDE_DIR})

add_library(open_mpi_side OBJECT bridge/open_mpi_side.cpp)
target_link_libraries(open_mpi_side PUBLIC ballast_emulation zoltan PkgConfig::open_mpi PkgConfig::simgrid ${CMAKE_DL_LIBS})
target_sources(open_mpi_side INTERFACE $<TARGET_OBJECTS:smpi_side>)

add_library(engine_smpi MODULE)
target_link_libraries(engine_smpi PRIVATE open_mpi_side ballast_engine)
set_target_properties(engine_smpi PROPERTIES OUTPUT_NAME engine-smpi PREFIX ""
                                             LIBRARY_OUTPUT_DIRECTORY ${BALLAST_LIBEXEC_DIR})
