# Plain C with no MPI in it, so that one library serves smpicc, mpicc and any other wrapper.
add_library(ballast_record STATIC crash_note.c recorder.c)
set_target_properties(ballast_record PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

configure_file(ballast_record.h ${PROJECT_BINARY_DIR}/include/ballast_record.h COPYONLY)
configure_file(ballast.pc.in ${PROJECT_BINARY_DIR}/lib/pkgconfig/ballast.pc @ONLY)
configure_file(BallastConfig.cmake ${PROJECT_BINARY_DIR}/lib/cmake/Ballast/BallastConfig.cmake COPYONLY)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/lib/cmake/Ballast/BallastConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
