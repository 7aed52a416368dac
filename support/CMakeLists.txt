add_library(ballast_support STATIC
  byte_source.cpp
  checksum.cpp
  child_process.cpp
  csv_reader.cpp
  csv_text.cpp
  dates.cpp
  files.cpp
  input_error.cpp
  interrupt.cpp
  json_file.cpp
  money.cpp
  numbers.cpp
  output_folder.cpp
  progress.cpp
  quantities.cpp
  shared_cache.cpp
  temporary_directory.cpp
  text.cpp
  text_reader.cpp
  value_lists.cpp
  xml_stream.cpp
  yaml_settings.cpp)
target_link_libraries(ballast_support PUBLIC fmt::fmt nlohmann_json::nlohmann_json PkgConfig::xxhash 
                                      PRIVATE PkgConfig::yaml PkgConfig::readers PkgConfig::zstd)
# Expat 2.9 deprecates calls whose successors older ones lack.
if(readers_expat_VERSION VERSION_GREATER_EQUAL 2.9)
  target_compile_options(ballast_support PRIVATE -Wno-deprecated-declarations)
endif()
