cmake_minimum_required(VERSION 3.25)
project(ramify VERSION 0.1.0 DESCRIPTION "A discrete-event simulator for rare events" LANGUAGES CXX)

option(RAMIFY_KERNEL_ONLY "Build only the kernel, which needs only Boost" OFF)
option(RAMIFY_MPI "Share runs among the ranks of mpirun, if MPI is installed" ON)
option(RAMIFY_BUILD_PROGRAMS "Build the ramify program and the examples" ${PROJECT_IS_TOP_LEVEL})
option(RAMIFY_INSTALL "Add the rules to install and to package" ${PROJECT_IS_TOP_LEVEL})
option(RAMIFY_UNITY "Compile each folder as one unit, and precompile the headers of the tests" ON)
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
  elseif(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 15)
    add_compile_options(-Wno-maybe-uninitialized) # GCC 16 sees an unset vector in the copying of a std::variant
  endif()
endif()

include(GNUInstallDirs)

# Reading the headers takes longer than compiling most of our files, so the sources of a folder are one unit. That also
# inlines a packet's way through a network. Their private names must therefore differ. `make lint` takes each file alone.
function(ramify_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RAMIFY_UNITY} UNITY_BUILD_MODE GROUP)
  # GCC takes the files of such a unit for headers, in which a coroutine should have no lambda.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
  endforeach()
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
  ramify_compile_by_folder(ramify_${name} ${ARGN})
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
  cmake_parse_arguments(PARSE_ARGV 1 the "" USES SOURCES)
  ramify_add_archive(${name} ${the_SOURCES})
  ramify_add_library(${name}_pic ${the_SOURCES})
  set_target_properties(ramify_${name} PROPERTIES EXPORT_NAME ${name}_no_pic)
  set_target_properties(ramify_${name}_pic PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # or clang-tidy would run twice
  set_target_properties(ramify_${name}_pic PROPERTIES EXCLUDE_FROM_ALL ON) # built when it is linked or installed
  foreach(archive ramify_${name} ramify_${name}_pic)
    target_link_libraries(${archive} PUBLIC ${the_USES})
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
add_subdirectory(models/forecast)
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
