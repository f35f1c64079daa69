# A user's project that wants only the kernel.
cmake_minimum_required(VERSION 3.25)
project(kernel_user LANGUAGES CXX)

if(RAMIFY_FOLDER)
  add_subdirectory(${RAMIFY_FOLDER} ramify)
else()
  find_package(ramify 0.1 REQUIRED COMPONENTS kernel)
endif()

add_executable(warm_branches ../../examples/warm_branches.cpp)
target_link_libraries(warm_branches PRIVATE ramify::kernel)
