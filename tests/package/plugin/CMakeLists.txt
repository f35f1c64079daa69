# A user's plugin, and two programs that load it: one in C, as Python is, and one that has the C++ library loaded.
cmake_minimum_required(VERSION 3.25)
project(plugin LANGUAGES C CXX)

find_package(ramify REQUIRED)

add_library(plugin MODULE plugin.cpp)
target_link_libraries(plugin PRIVATE ramify::ramify)

add_executable(c_host host.c)
target_link_libraries(c_host PRIVATE ${CMAKE_DL_LIBS})

add_executable(cxx_host host.c)
target_link_libraries(cxx_host PRIVATE ${CMAKE_DL_LIBS} -Wl,--no-as-needed stdc++)
