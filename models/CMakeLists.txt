ramify_add_library(network
  network/flow.cpp
  network/flow_statistics.cpp
  network/node.cpp
  network/overload.cpp
  network/route.cpp
  network/source.cpp
  network/source_law.cpp
  network/variable.cpp)
target_link_libraries(ramify_network PUBLIC ramify::kernel)
# One translation unit, so that a packet's way through sources, flows and nodes is inlined.
set_target_properties(ramify_network PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

ramify_add_library(models
  builtin/atm_tandem.cpp
  builtin/bursty_group.cpp
  builtin/cbr_jitter.cpp
  builtin/io_switch.cpp
  builtin/network_input.cpp
  builtin/network_model.cpp
  builtin/output_switch.cpp
  builtin/periodic_link.cpp
  builtin/tandem.cpp
  builtin/units.cpp
  builtin/virtual_connection.cpp
  builtin/voice.cpp)
target_link_libraries(ramify_models PUBLIC ramify::network)
target_include_directories(ramify_models PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
