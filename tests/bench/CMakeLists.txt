find_package(benchmark REQUIRED)

add_executable(ramify_bench
  learning_bench.cpp
  main.cpp
  network_bench.cpp
  queue_bench.cpp
  switch_bench.cpp)
target_link_libraries(ramify_bench PRIVATE ramify_test_support benchmark::benchmark)
