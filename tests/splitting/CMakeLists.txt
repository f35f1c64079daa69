ramify_add_tests(splitting
  checks_test.cpp
  fitting_test.cpp
  forcing_test.cpp
  learner_test.cpp
  learning_test.cpp
  methods_test.cpp
  pools_test.cpp
  redraw_test.cpp
  sampling_test.cpp
  vocabulary_test.cpp
  warm_up_test.cpp)
target_link_libraries(splitting_tests PRIVATE ramify_test_support)
