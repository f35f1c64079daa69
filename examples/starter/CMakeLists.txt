cmake_minimum_required(VERSION 3.25)
project(starter LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(RAMIFY_GIT_REPOSITORY "" CACHE STRING "Fetch Ramify from this URL, instead of using an installed one")
set(RAMIFY_GIT_TAG main CACHE STRING "The branch, tag or commit to fetch")
if(RAMIFY_GIT_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(ramify GIT_REPOSITORY ${RAMIFY_GIT_REPOSITORY} GIT_TAG ${RAMIFY_GIT_TAG})
  FetchContent_MakeAvailable(ramify)
else()
  find_package(ramify REQUIRED)
endif()

add_executable(starter starter.cpp)
target_link_libraries(starter PRIVATE ramify::ramify)
