ramify_add_tests(runner
  checkpoint_test.cpp
  faults_test.cpp
  formats_test.cpp
  machines_test.cpp
  outputs_test.cpp
  program_test.cpp
  scenario_test.cpp
  spelling_test.cpp
  studies_test.cpp
  trust_test.cpp)
if(RAMIFY_HAS_MPI)
  set_property(SOURCE machines_test.cpp PROPERTY COMPILE_DEFINITIONS RAMIFY_HAS_MPI)
endif()
target_link_libraries(runner_tests PRIVATE ramify_test_support)
add_dependencies(runner_tests ramify biased_queue crowded_backups machine_repair mm1k own_network own_rule warm_branches)
