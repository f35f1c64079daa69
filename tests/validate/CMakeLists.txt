add_executable(ramify_validate
  coverage.cpp
  kills.cpp
  main.cpp
  reach.cpp
  sampling.cpp)
target_link_libraries(ramify_validate PRIVATE ramify_test_support)
ramify_precompile_headers(ramify_validate <filesystem> <fstream>)
add_dependencies(ramify_validate ramify)
