add_library(ballast_balance STATIC
  balancer.cpp
  first_placement.cpp
  geometric.cpp
  hypergraph.cpp
  partition_cost.cpp
  policy.cpp
  run_log.cpp
  trigger.cpp
  zoltan_globals.cpp
  zoltan_phg.cpp)
target_link_libraries(ballast_balance PUBLIC ballast_traces PRIVATE zoltan)
