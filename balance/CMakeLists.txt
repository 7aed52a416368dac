add_library(ballast_balance STATIC
  central/central.cpp
  central/diffusion.cpp
  central/greedy.cpp
  central/k_medoids.cpp
  central/metis_graph.cpp
  central/plugin.cpp
  central/refine.cpp
  central/topology.cpp
  central/wide_bisection.cpp
  balancer.cpp
  collectives.cpp
  compute_only.cpp
  first_placement.cpp
  geometric.cpp
  hypergraph.cpp
  partition_cost.cpp
  policy.cpp
  relabel.cpp
  run_log.cpp
  trigger.cpp
  zoltan_balancers.cpp
  zoltan_globals.cpp)
target_link_libraries(ballast_balance PUBLIC ballast_traces PRIVATE zoltan metis ${CMAKE_DL_LIBS})

configure_file(ballast_balancer.h ${PROJECT_BINARY_DIR}/include/ballast_balancer.h COPYONLY)
