add_executable(ramify_validate
  all_kinds.cpp
  coverage.cpp
  gradual.cpp
  kills.cpp
  large_draws.cpp
  main.cpp
  rare_steps.cpp
  reach.cpp
  sampling.cpp)
target_link_libraries(ramify_validate PRIVATE ramify_test_support)
ramify_precompile_headers(ramify_validate <filesystem> <fstream>)
add_dependencies(ramify_validate ramify)
