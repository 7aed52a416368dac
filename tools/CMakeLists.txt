add_executable(fit-partition-cost fit_partition_cost.cpp)
target_link_libraries(fit-partition-cost PRIVATE ballast_replay)

add_executable(write-manual write_manual.cpp)
target_link_libraries(write-manual PRIVATE ballast_sim)
set(manual_folders ${PROJECT_BINARY_DIR}/share/man/man1 ${PROJECT_BINARY_DIR}/share/bash-completion/completions)
file(MAKE_DIRECTORY ${manual_folders})
add_custom_command(TARGET write-manual POST_BUILD WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/share
                   COMMAND write-manual man/man1/ballast.1 bash-completion/completions/ballast)

add_library(lammps-under-smpi MODULE lammps_under_smpi.cpp)
target_link_libraries(lammps-under-smpi PRIVATE open_mpi_side)
set_target_properties(lammps-under-smpi PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
