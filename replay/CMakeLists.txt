# An object library, so that these definitions always come before Open MPI's and SimGrid's.
add_library(ballast_inner_mpi OBJECT
  inner_mpi/collectives.cpp
  inner_mpi/communicator.cpp
  inner_mpi/datatypes.cpp
  inner_mpi/groups.cpp
  inner_mpi/inner_ranks.cpp
  inner_mpi/point_to_point.cpp)
target_link_libraries(ballast_inner_mpi PRIVATE open_mpi_headers ballast_balance)

add_library(ballast_replay STATIC
  network/exchange_plan.cpp
  network/machine.cpp
  network/survey.cpp
  platform/allocation.cpp
  platform/host_probe.cpp
  platform/network_settings.cpp
  platform/platform_file.cpp
  platform/simgrid_loader.cpp
  platform/upgrade.cpp
  child_replay.cpp
  domain_view.cpp
  energy.cpp
  holdings.cpp
  lap_runner.cpp
  oracle.cpp
  owners.cpp
  partitioner.cpp
  predict.cpp
  rebalance.cpp
  regions.cpp
  replay_pool.cpp
  run.cpp
  scenario.cpp
  step_ledger.cpp
  step_planner.cpp
  step_window.cpp
  timeline.cpp
  traffic.cpp)
target_link_libraries(ballast_replay PUBLIC ballast_balance Boost::context PRIVATE pugixml::pugixml PkgConfig::simgrid PkgConfig::open_mpi)
target_sources(ballast_replay INTERFACE $<TARGET_OBJECTS:ballast_inner_mpi>)
add_dependencies(ballast_replay ballast_inner_mpi)
