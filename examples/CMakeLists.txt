add_executable(ramify ramify.cpp)
target_link_libraries(ramify PRIVATE ramify::models ramify::runner)

add_custom_target(ramify_examples DEPENDS ramify)
foreach(path biased_queue call_centre cheapest_design crowded_backups late_jobs machine_repair mm1k own_network
             own_port own_rule retransmission starter/starter storage_array warm_branches)
  cmake_path(GET path FILENAME example)
  add_executable(${example} ${path}.cpp)
  target_link_libraries(${example} PRIVATE ramify::ramify)
  add_dependencies(ramify_examples ${example})
endforeach()
