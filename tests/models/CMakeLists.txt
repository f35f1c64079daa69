ramify_add_tests(models
  atm_tandem_test.cpp
  cbr_jitter_test.cpp
  components_test.cpp
  network_test.cpp
  paths_test.cpp
  ports_test.cpp
  standards_test.cpp
  switches_test.cpp
  tandem_test.cpp
  timelines_test.cpp
  traffic_files_test.cpp
  virtual_connection_test.cpp)
target_link_libraries(models_tests PRIVATE ramify_test_support)
