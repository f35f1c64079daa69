add_executable(ramify_validate
  coverage.cpp
  kills.cpp
  main.cpp
  reach.cpp
  sampling.cpp)
target_link_libraries(ramify_validate PRIVATE ramify_test_support)
add_dependencies(ramify_validate ramify)
