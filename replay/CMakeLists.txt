# An object library, so that these definitions always come before Open MPI's and SimGrid's.
add_library(ballast_inner_mpi OBJECT
  partition/inner_mpi/algorithms.cpp
  partition/inner_mpi/collectives.cpp
  partition/inner_mpi/communicator.cpp
  partition/inner_mpi/datatypes.cpp
  partition/inner_mpi/groups.cpp
  partition/inner_mpi/inner_ranks.cpp
  partition/inner_mpi/point_to_point.cpp)
target_link_libraries(ballast_inner_mpi PRIVATE open_mpi_headers ballast_balance)

add_library(ballast_replay STATIC
  engine/description.cpp
  jobs/child_replay.cpp
  jobs/lap_runner.cpp
  jobs/replay_pool.cpp
  oracle.cpp
  partition/call_feed.cpp
  partition/message_timer.cpp
  partition/partitioner.cpp
  placement/domain_view.cpp
  placement/holdings.cpp
  placement/owners.cpp
  placement/regions.cpp
  placement/start.cpp
  placement/tiling.cpp
  platform/allocation.cpp
  platform/cluster_file.cpp
  platform/fabric/benchmarks.cpp
  platform/fabric/fabric.cpp
  platform/fabric/fabric_fit.cpp
  platform/fabric/fabric_xml.cpp
  platform/fabric/named_fabrics.cpp
  platform/host_probe.cpp
  platform/network_settings.cpp
  platform/platform_file.cpp
  platform/pricing.cpp
  platform/scaled_platform.cpp
  platform/simgrid_loader.cpp
  platform/upgrade.cpp
  predict.cpp
  range/doubts.cpp
  range/uncertainty.cpp
  run.cpp
  scenario.cpp
  scenario_settings.cpp
  steps/by_axis.cpp
  steps/collectives.cpp
  steps/contacts.cpp
  steps/ghosts.cpp
  steps/group_collectives.cpp
  steps/phases.cpp
  steps/readership.cpp
  steps/reading.cpp
  steps/rebalance.cpp
  steps/recorded_order.cpp
  steps/step_planner.cpp
  steps/step_window.cpp
  steps/tiled_domain.cpp
  steps/traffic.cpp
  timing/energy.cpp
  timing/free_run.cpp
  timing/network/exchange_plan.cpp
  timing/network/fluid_network.cpp
  timing/network/machine.cpp
  timing/network/survey.cpp
  timing/step_ledger.cpp
  timing/target.cpp
  timing/timeline.cpp)
target_link_libraries(ballast_replay PUBLIC ballast_balance Boost::context Threads::Threads PRIVATE pugixml::pugixml PkgConfig::simgrid PkgConfig::open_mpi)
target_sources(ballast_replay INTERFACE $<TARGET_OBJECTS:ballast_inner_mpi>)
add_dependencies(ballast_replay ballast_inner_mpi)
