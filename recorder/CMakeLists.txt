# Plain C with no MPI in it, so that one library serves smpicc, mpicc and any other wrapper.
add_library(ballast_record STATIC crash_note.c recorder.c seat.c)
set_target_properties(ballast_record PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

# It is preloaded into other people's programs, which know no sanitiser. It needs no MPI's headers.
add_library(ballast_mpi MODULE mpi/abi.c mpi/call_log.c mpi/deeds.c mpi/groups.c mpi/intercept.c mpi/rank.c seat.c)
target_link_libraries(ballast_mpi PRIVATE ${CMAKE_DL_LIBS})
target_compile_options(ballast_mpi PRIVATE -fno-sanitize=all)
target_link_options(ballast_mpi PRIVATE -fno-sanitize=all)
set_target_properties(ballast_mpi PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/ballast
                                             C_VISIBILITY_PRESET hidden)
set_target_properties(ballast_record ballast_mpi PROPERTIES UNITY_BUILD OFF)  # Some files ask for GNU's extensions.
configure_file(ballast-record ${PROJECT_BINARY_DIR}/ballast-record COPYONLY)

configure_file(ballast_record.h ${PROJECT_BINARY_DIR}/include/ballast_record.h COPYONLY)
configure_file(ballast.pc.in ${PROJECT_BINARY_DIR}/lib/pkgconfig/ballast.pc @ONLY)
configure_file(BallastConfig.cmake ${PROJECT_BINARY_DIR}/lib/cmake/Ballast/BallastConfig.cmake COPYONLY)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/lib/cmake/Ballast/BallastConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
