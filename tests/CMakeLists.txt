# Tests are many small files that include the same headers. ARGN names more of those.
function(ramify_precompile_headers target)
  if(RAMIFY_UNITY)
    target_precompile_headers(${target} PRIVATE
      <algorithm> <cmath> <filesystem> <fstream> <functional> <map> <sstream> <ramify/kernel.hpp> ${ARGN})
    # With <string> precompiled, GCC's optimiser warns of overflows inside it that are not there.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow>)
  endif()
endfunction()

if(NOT RAMIFY_KERNEL_ONLY)
  add_library(ramify_test_support STATIC support/running.cpp)
  target_link_libraries(ramify_test_support PUBLIC ramify::ramify)
  target_include_directories(ramify_test_support PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_definitions(ramify_test_support PUBLIC
    RAMIFY_BINARY_DIR="${PROJECT_BINARY_DIR}"
    RAMIFY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endif()

if(RAMIFY_BUILD_BENCHMARKS AND NOT RAMIFY_KERNEL_ONLY)
  add_subdirectory(bench)
  add_subdirectory(validate)
endif()

if(RAMIFY_BUILD_TESTS)
  find_package(doctest 2.4 REQUIRED)
  include(${doctest_DIR}/doctest.cmake)

  add_library(ramify_test_main STATIC support/main.cpp)
  target_link_libraries(ramify_test_main PUBLIC doctest::doctest)
  target_include_directories(ramify_test_main PUBLIC ${PROJECT_SOURCE_DIR})
  target_compile_definitions(ramify_test_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
  target_compile_options(ramify_test_main PRIVATE -O0)

  # Builds NAME_tests, and gives CTest each of its test cases.
  function(ramify_add_tests name)
    add_executable(${name}_tests ${ARGN})
    target_link_libraries(${name}_tests PRIVATE ramify_test_main)
    ramify_precompile_headers(${name}_tests <doctest/doctest.h>)
    set(skip SKIP_REGULAR_EXPRESSION "A test was skipped because")
    doctest_discover_tests(${name}_tests TEST_PREFIX "${name}: " TEST_SPEC * --test-suite-exclude=slow PROPERTIES ${skip})
    doctest_discover_tests(${name}_tests TEST_PREFIX "${name}: " TEST_SPEC * --test-suite=slow
      PROPERTIES ${skip} LABELS slow COST 1)
  endfunction()

  add_subdirectory(kernel)
  if(NOT RAMIFY_KERNEL_ONLY)
    # The kernel's tests show that optimised coroutines can be restored. The rest spend their time in the libraries.
    add_compile_options($<$<CONFIG:Release>:-O1>)
    add_subdirectory(splitting)
    add_subdirectory(runner)
    add_subdirectory(models)
  endif()
endif()
