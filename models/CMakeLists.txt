# One translation unit, so that a packet's way through sources, flows and nodes is inlined.
ramify_add_library_pair(network UNITY USES ramify::kernel SOURCES
  network/flow.cpp
  network/flow_forecast.cpp
  network/flow_statistics.cpp
  network/node.cpp
  network/overload.cpp
  network/route.cpp
  network/source.cpp
  network/source_law.cpp
  network/variable.cpp)

ramify_add_library_pair(models USES ramify::network SOURCES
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
