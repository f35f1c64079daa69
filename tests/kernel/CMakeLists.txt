find_package(rapidcheck REQUIRED)

ramify_add_tests(kernel
  calendar_test.cpp
  declarations_test.cpp
  delay_forecast_test.cpp
  distributions_test.cpp
  errors_test.cpp
  memory_test.cpp
  potential_test.cpp
  process_test.cpp
  queueing_test.cpp
  replay_test.cpp
  snapshot_test.cpp
  stratified_redraw_test.cpp
  tails_test.cpp)
target_link_libraries(kernel_tests PRIVATE ramify::kernel rapidcheck)
