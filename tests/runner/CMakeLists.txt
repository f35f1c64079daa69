ramify_add_tests(runner
  faults_test.cpp
  formats_test.cpp
  program_test.cpp
  scenario_test.cpp
  trust_test.cpp)
target_link_libraries(runner_tests PRIVATE ramify_test_support)
add_dependencies(runner_tests ramify biased_queue crowded_backups machine_repair mm1k own_network own_rule warm_branches)
