ramify_add_tests(runner
  answers_test.cpp
  checkpoint_test.cpp
  examples_test.cpp
  explanation_test.cpp
  faults_test.cpp
  formats_test.cpp
  input_files_test.cpp
  library_test.cpp
  machines_test.cpp
  mishaps_test.cpp
  outputs_test.cpp
  pilot_test.cpp
  program_test.cpp
  rare_steps_test.cpp
  scenario_test.cpp
  spelling_test.cpp
  studies_test.cpp
  trust_test.cpp)
if(RAMIFY_HAS_MPI)
  set_property(SOURCE machines_test.cpp PROPERTY COMPILE_DEFINITIONS RAMIFY_HAS_MPI)
endif()
target_link_libraries(runner_tests PRIVATE ramify_test_support)
add_dependencies(runner_tests ramify_examples)

find_package(Python3 REQUIRED)
add_test(NAME "the manual's code, commands and links hold"
  COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tests/check_docs.py ${PROJECT_BINARY_DIR})
set_tests_properties("the manual's code, commands and links hold" PROPERTIES LABELS slow COST 1)
