cmake_minimum_required(VERSION 3.22)
project(Swarm C)

find_package(Ballast REQUIRED)
find_package(MPI REQUIRED)

add_executable(swarm swarm.c)
target_link_libraries(swarm PRIVATE Ballast::record MPI::MPI_C m)
