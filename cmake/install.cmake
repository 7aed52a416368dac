# The build tree already has the shape of an installation.
install(TARGETS ballast DESTINATION bin)
foreach(part include lib libexec share)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/${part} DESTINATION . USE_SOURCE_PERMISSIONS)
endforeach()
install(DIRECTORY examples DESTINATION share/ballast)
