ramify_add_tests(runner
  faults_test.cpp
  program_test.cpp
  scenario_test.cpp
  trust_test.cpp)
target_link_libraries(runner_tests PRIVATE ramify_test_support)
target_compile_definitions(runner_tests PRIVATE
  RAMIFY_BINARY_DIR="${PROJECT_BINARY_DIR}"
  RAMIFY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_dependencies(runner_tests ramify machine_repair mm1k own_rule warm_branches)
