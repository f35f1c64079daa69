# Builds each example in the folder EXAMPLES against an installed Ramify, as a user who copies one would.
cmake_minimum_required(VERSION 3.25)
project(installed_examples LANGUAGES CXX)

find_package(ramify REQUIRED)

file(GLOB_RECURSE sources ${EXAMPLES}/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM example)
  add_executable(${example} ${source})
  target_link_libraries(${example} PRIVATE ramify::ramify)
endforeach()
