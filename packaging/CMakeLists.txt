include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ramify)

# Only a shared object needs the position-independent archives, so they are not built before they are installed.
add_custom_target(ramify_archives)
foreach(name kernel kernel_pic splitting runner network network_pic models models_pic)
  if(TARGET ramify_${name})
    add_dependencies(ramify_archives ramify_${name})
  endif()
endforeach()
install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY
  COMMAND [[${CMAKE_COMMAND}]] --build [[${CMAKE_BINARY_DIR}]] --config [[$<CONFIG>]] --target ramify_archives)")

# The kernel is exported apart, so that its users need none of the other libraries.
install(TARGETS ramify_kernel ramify_kernel_pic ramify_kernel_choice EXPORT ramify-kernel)
install(EXPORT ramify-kernel NAMESPACE ramify:: DESTINATION ${package_folder})
install(DIRECTORY ../kernel/include/ TYPE INCLUDE)
install(FILES ../models/include/ramify/delay_forecast.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ramify)
install(FILES ../models/include/ramify/detail/outcomes.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ramify/detail)
if(NOT RAMIFY_KERNEL_ONLY)
  install(TARGETS ramify_splitting ramify_runner ramify_network ramify_network_pic ramify_network_choice
    ramify_models ramify_models_pic ramify_models_choice ramify_ramify EXPORT ramify-rest)
  install(EXPORT ramify-rest NAMESPACE ramify:: DESTINATION ${package_folder})
  install(DIRECTORY ../splitting/include/ ../runner/include/ ../models/include/ TYPE INCLUDE)
endif()

configure_package_config_file(ramify-config.cmake.in ramify-config.cmake INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(ramify-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ramify-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/ramify-config-version.cmake
  DESTINATION ${package_folder})

if(TARGET ramify)
  install(TARGETS ramify)
  install(FILES ramify.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ramify)
  install(DIRECTORY ../examples/scenarios ../examples/starter DESTINATION ${CMAKE_INSTALL_DATADIR}/ramify
    PATTERN build EXCLUDE)
  install(DIRECTORY ../docs ../examples DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN build EXCLUDE)
  install(FILES ../README.md ../CHANGELOG.md TYPE DOC)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The Ramify project" CACHE STRING "The maintainer that the package names")
  set(CPACK_PACKAGE_DESCRIPTION
    "Estimates very small probabilities by splitting and importance sampling.\nHas the program, and the C++ libraries for models of one's own.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # What a user's build needs, beside the shared libraries that are found by themselves.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libboost-dev (>= 1.74)")
  if(NOT RAMIFY_KERNEL_ONLY)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS 
      ", libcsv-dev, libfmt-dev (>= 9), libmuparser-dev, libpcap-dev, libunistring-dev, zlib1g-dev")
  endif()
  if(RAMIFY_HAS_MPI)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libopenmpi-dev")
  endif()
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake (>= 3.25), g++ (>= 4:12), make")
  include(CPack)
endif()
