cmake_minimum_required(VERSION 3.22)
project(Ballast VERSION 0.1.0 LANGUAGES C CXX)

option(BALLAST_TESTS "Build the tests" OFF)
option(BALLAST_WERROR "Treat compiler warnings as errors" OFF)
set(BALLAST_SANITISERS "" CACHE STRING "What to give -fsanitize, as in address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # It would stop the batches below.
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)  # smpirun loads the engine as a shared library.
# Most of the time to build or lint a file goes to the libraries' headers, so files are compiled in batches.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile several files as one")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 10)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)  # For libraries under a prefix of the user's.
if(NOT CMAKE_BUILD_TYPE AND NOT BALLAST_SANITISERS)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# Fused multiply-add would make a state checksum depend on the processor.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -ffp-contract=off
                    -fno-semantic-interposition $<$<BOOL:${BALLAST_WERROR}>:-Werror>)
# GCC 12 sees overlaps in plain std::string concatenation (its bug 105329). Its note on linkage misreads batched files.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
# Later ones take any reference for dangling that comes from a call with a temporary argument.
add_compile_options($<$<AND:$<COMPILE_LANG_AND_ID:CXX,GNU>,$<VERSION_GREATER:$<CXX_COMPILER_VERSION>,13>>:-Wno-dangling-reference>)
if(BALLAST_SANITISERS)
  add_compile_options(-fsanitize=${BALLAST_SANITISERS} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${BALLAST_SANITISERS})
endif()
include_directories(${PROJECT_SOURCE_DIR})

include(cmake/dependencies.cmake)

# The build tree has the shape of an installation, so the command finds its parts the same way in both.
set(BALLAST_LIBEXEC_DIR ${PROJECT_BINARY_DIR}/libexec/ballast)
set(BALLAST_SHARE_DIR ${PROJECT_BINARY_DIR}/share/ballast)

add_subdirectory(support)
add_subdirectory(traces)
add_subdirectory(balance)
add_subdirectory(emulation)
add_subdirectory(replay)
add_subdirectory(engines)
add_subdirectory(platforms)
add_subdirectory(analysis)
add_subdirectory(recorder)
add_subdirectory(sim)
add_subdirectory(tools)
include(cmake/install.cmake)

if(BALLAST_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
