# `ballast report` runs the package from its sources, and users install it from there too.
file(GLOB_RECURSE package_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     DESCRIPTION LICENSE NAMESPACE R/* inst/* man/* vignettes/*)
foreach(file ${package_files})
  configure_file(${file} ${BALLAST_SHARE_DIR}/analysis/${file} COPYONLY)
endforeach()
