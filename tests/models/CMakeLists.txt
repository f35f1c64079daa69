ramify_add_tests(models
  tandem_test.cpp)
target_link_libraries(models_tests PRIVATE ramify_test_support)
