find_package(benchmark REQUIRED)

add_executable(ramify_bench
  answer_bench.cpp
  kernel_bench.cpp
  large_model_bench.cpp
  learning_bench.cpp
  main.cpp
  memory_bench.cpp
  network_bench.cpp
  queue_bench.cpp
  splitting_bench.cpp
  switch_bench.cpp)
target_link_libraries(ramify_bench PRIVATE ramify_problems benchmark::benchmark)
add_dependencies(ramify_bench ramify mm1k)

# The peers. A command that stays empty makes the benchmark say that the peer is missing.
foreach(peer IN ITEMS systemc ns3)
  string(TOUPPER ${peer} name)
  find_library(${name}_LIBRARY NAMES ${peer}-core ${peer})
  set(command "")
  if(${name}_LIBRARY)
    add_executable(${peer}_queue peers/${peer}_queue.cpp)
    # Debian's SystemC links only to C++17.
    set_target_properties(${peer}_queue PROPERTIES CXX_STANDARD 17)
    target_link_libraries(${peer}_queue PRIVATE ${${name}_LIBRARY})
    add_dependencies(ramify_bench ${peer}_queue)
    set(command ${peer}_queue)
  endif()
  target_compile_definitions(ramify_bench PRIVATE RAMIFY_${name}_PEER="${command}")
endforeach()

set(command "")
foreach(python IN ITEMS /usr/bin/python3 python3)
  execute_process(COMMAND ${python} -c "import simpy" RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
  if(missing EQUAL 0)
    set(command "${python} ${PROJECT_SOURCE_DIR}/tests/bench/peers/simpy_queue.py")
  endif()
endforeach()
target_compile_definitions(ramify_bench PRIVATE RAMIFY_SIMPY_PEER="${command}")
