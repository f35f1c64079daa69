add_executable(ramify ramify.cpp)
target_link_libraries(ramify PRIVATE ramify::models ramify::runner)

foreach(example biased_queue crowded_backups machine_repair mm1k own_network own_rule warm_branches)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE ramify::runner)
endforeach()
target_link_libraries(own_rule PRIVATE ramify::models)
target_link_libraries(own_network PRIVATE ramify::network)
