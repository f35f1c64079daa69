cmake_minimum_required(VERSION 3.25)
project(ramify VERSION 0.1.0 DESCRIPTION "A discrete-event simulator for rare events" LANGUAGES CXX)

option(RAMIFY_KERNEL_ONLY "Build only the kernel, which needs only Boost" OFF)
option(RAMIFY_MPI "Share runs among the ranks of mpirun, if MPI is installed" ON)
option(RAMIFY_BUILD_PROGRAMS "Build the ramify program and the examples" ${PROJECT_IS_TOP_LEVEL})
option(RAMIFY_INSTALL "Add the rules to install and to package" ${PROJECT_IS_TOP_LEVEL})
option(RAMIFY_BUILD_TESTS "Build the tests" OFF)
option(RAMIFY_BUILD_BENCHMARKS "Build the benchmarks and the long studies" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_CXX_EXTENSIONS OFF)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_compile_options(-Wall -Wextra -Wpedantic -Wconversion)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    add_compile_options(-Wno-restrict) # GCC 12 sees an overlap inside std::string that is not there
  endif()
endif()

include(GNUInstallDirs)

# Reading these takes longer than compiling most of our files. ARGN names more headers from outside the project.
function(ramify_precompile_headers target)
  # With <string> precompiled, GCC's optimiser warns of overflows inside it that are not there.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT CMAKE_BUILD_TYPE MATCHES "^(Debug|None)$")
    return()
  endif()
  target_precompile_headers(${target} PRIVATE
    <algorithm> <array> <chrono> <cmath> <coroutine> <functional> <map> <memory> <numeric> <optional> <span> <sstream>
    <string> <vector> <boost/intrusive/list.hpp> <boost/pool/simple_segregated_storage.hpp> ${ARGN})
endfunction()

# Public headers are in FOLDER/include. The others are included from the root, as "FOLDER/header.hpp".
function(ramify_add_archive name)
  add_library(ramify_${name} STATIC ${ARGN})
  set_target_properties(ramify_${name} PROPERTIES EXPORT_NAME ${name})
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT RAMIFY_INSTALL)
    set_target_properties(ramify_${name} PROPERTIES EXCLUDE_FROM_ALL ON) # only what the user links is built
  endif()
  target_compile_features(ramify_${name} PUBLIC cxx_std_20)
  target_include_directories(ramify_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${PROJECT_SOURCE_DIR})
  # Fused multiply-adds would make the bits of a result depend on the processor.
  target_compile_options(ramify_${name} PRIVATE -ffp-contract=off)
  # Otherwise an unrelated change shifts the hot functions within their cache lines, and their speed by 5%.
  target_compile_options(ramify_${name} PRIVATE -falign-functions=64)
  ramify_precompile_headers(ramify_${name})
endfunction()

# Adds ramify::NAME, which links into programs and shared objects alike.
function(ramify_add_library name)
  ramify_add_archive(${name} ${ARGN})
  add_library(ramify::${name} ALIAS ramify_${name})
  set_target_properties(ramify_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(ramify_${name} PRIVATE -fno-semantic-interposition) # so that it is inlined as in a program
endfunction()

# The same for code that reads the kernel's thread-local pointer on every event. Position-independent code is slower at
# that even in a program, so there are two archives, and ramify::NAME picks the one that suits what is being linked.
function(ramify_add_library_pair name)
  cmake_parse_arguments(PARSE_ARGV 1 the UNITY USES SOURCES)
  ramify_add_archive(${name} ${the_SOURCES})
  ramify_add_library(${name}_pic ${the_SOURCES})
  set_target_properties(ramify_${name} PROPERTIES EXPORT_NAME ${name}_no_pic)
  set_target_properties(ramify_${name}_pic PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # or clang-tidy would run twice
  if(NOT RAMIFY_INSTALL)
    set_target_properties(ramify_${name}_pic PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  foreach(archive ramify_${name} ramify_${name}_pic)
    target_link_libraries(${archive} PUBLIC ${the_USES})
    if(the_UNITY)
      set_target_properties(${archive} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()

  add_library(ramify_${name}_choice INTERFACE)
  add_library(ramify::${name} ALIAS ramify_${name}_choice)
  set_target_properties(ramify_${name}_choice PROPERTIES EXPORT_NAME ${name})
  set(type $<TARGET_PROPERTY:TYPE>)
  set(shared $<OR:$<STREQUAL:${type},SHARED_LIBRARY>,$<STREQUAL:${type},MODULE_LIBRARY>>)
  target_link_libraries(ramify_${name}_choice INTERFACE
    $<IF:${shared},$<TARGET_NAME:ramify_${name}_pic>,$<TARGET_NAME:ramify_${name}>>)
endfunction()

add_subdirectory(kernel)
if(NOT RAMIFY_KERNEL_ONLY)
  if(RAMIFY_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
    set(RAMIFY_HAS_MPI ${MPI_CXX_FOUND})
  endif()
  add_subdirectory(splitting)
  add_subdirectory(runner)
  add_subdirectory(models)
  add_library(ramify_ramify INTERFACE)
  add_library(ramify::ramify ALIAS ramify_ramify)
  set_target_properties(ramify_ramify PROPERTIES EXPORT_NAME ramify)
  target_link_libraries(ramify_ramify INTERFACE ramify::runner ramify::models)
  if(RAMIFY_BUILD_PROGRAMS)
    add_subdirectory(examples)
  endif()
endif()

if(RAMIFY_INSTALL)
  add_subdirectory(packaging)
endif()

if(RAMIFY_BUILD_TESTS)
  enable_testing()
endif()
if(RAMIFY_BUILD_TESTS OR RAMIFY_BUILD_BENCHMARKS)
  add_subdirectory(tests)
endif()
