# The benchmarks time the same problems.
add_library(ramify_problems STATIC gradual.cpp large_draws.cpp rare_steps.cpp)
target_link_libraries(ramify_problems PUBLIC ramify_test_support)
ramify_precompile_headers(ramify_problems)

add_executable(ramify_validate
  all_kinds.cpp
  ceilings.cpp
  coverage.cpp
  kills.cpp
  main.cpp
  networks.cpp
  reach.cpp
  sampling.cpp)
target_link_libraries(ramify_validate PRIVATE ramify_problems)
ramify_precompile_headers(ramify_validate)
add_dependencies(ramify_validate ramify_examples)
