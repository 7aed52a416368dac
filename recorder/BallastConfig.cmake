# find_package(Ballast) gives the target Ballast::record.
if(NOT TARGET Ballast::record)
  get_filename_component(ballast_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(Ballast::record STATIC IMPORTED)
  set_target_properties(Ballast::record PROPERTIES IMPORTED_LOCATION "${ballast_prefix}/lib/libballast_record.a"
                                                   INTERFACE_INCLUDE_DIRECTORIES "${ballast_prefix}/include")
  unset(ballast_prefix)
endif()
