find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(ballast_tests ${test_sources})
target_link_libraries(ballast_tests PRIVATE ballast_sim GTest::gmock GTest::gtest_main)
target_compile_definitions(ballast_tests PRIVATE BALLAST_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                 BALLAST_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_compile_options(ballast_tests PRIVATE -O0)  # They spend their time in the product, and build sooner so.
add_dependencies(ballast_tests ballast)
gtest_discover_tests(ballast_tests DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)

if(BALLAST_SANITISERS MATCHES fuzzer)
  add_executable(fuzzer fuzz/parsers.cpp)
  target_link_libraries(fuzzer PRIVATE ballast_sim -fsanitize=fuzzer)
endif()
