if(NOT RAMIFY_KERNEL_ONLY)
  add_library(ramify_test_support STATIC support/running.cpp)
  target_link_libraries(ramify_test_support PUBLIC ramify::ramify)
  target_include_directories(ramify_test_support PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_definitions(ramify_test_support PUBLIC
    RAMIFY_BINARY_DIR="${PROJECT_BINARY_DIR}"
    RAMIFY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endif()

if(RAMIFY_BUILD_TESTS)
  find_package(doctest 2.4 REQUIRED)
  include(${doctest_DIR}/doctest.cmake)

  add_library(ramify_test_main STATIC support/main.cpp)
  target_link_libraries(ramify_test_main PUBLIC doctest::doctest)
  target_include_directories(ramify_test_main PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_definitions(ramify_test_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

  # Builds NAME_tests, and gives CTest each of its test cases.
  function(ramify_add_tests name)
    add_executable(${name}_tests ${ARGN})
    target_link_libraries(${name}_tests PRIVATE ramify_test_main)
    ramify_precompile_headers(${name}_tests <doctest/doctest.h> <filesystem> <fstream>)
    doctest_discover_tests(${name}_tests TEST_PREFIX "${name}: "
      PROPERTIES SKIP_REGULAR_EXPRESSION "A test was skipped because")
  endfunction()

  add_subdirectory(kernel)
  if(NOT RAMIFY_KERNEL_ONLY)
    add_subdirectory(splitting)
    add_subdirectory(runner)
    add_subdirectory(models)
  endif()
endif()

if(RAMIFY_BUILD_BENCHMARKS AND NOT RAMIFY_KERNEL_ONLY)
  add_subdirectory(bench)
  add_subdirectory(validate)
endif()
