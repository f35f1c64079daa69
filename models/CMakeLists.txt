find_path(PCAP_INCLUDE_DIR pcap/pcap.h REQUIRED)
find_library(PCAP_LIBRARY pcap REQUIRED)

ramify_add_library_pair(network USES ramify::kernel SOURCES
  network/admission.cpp
  network/connection.cpp
  network/flow.cpp
  network/flow_forecast.cpp
  network/flow_statistics.cpp
  network/gate.cpp
  network/link_faults.cpp
  network/messages.cpp
  network/node.cpp
  network/overload.cpp
  network/port.cpp
  network/port_setup.cpp
  network/route.cpp
  network/scheduler.cpp
  network/source.cpp
  network/source_law.cpp
  network/source_of_any_law.cpp
  network/stays.cpp
  network/table_file.cpp
  network/totals.cpp
  network/trace_blocks.cpp
  network/trace_source.cpp
  network/traffic_files.cpp
  network/variable.cpp)
# Apart from their folder, so that a program which reads no such files needs no libpcap.
set_source_files_properties(network/table_file.cpp network/traffic_files.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
foreach(archive ramify_network ramify_network_pic)
  target_include_directories(${archive} SYSTEM PRIVATE ${PCAP_INCLUDE_DIR})
  target_link_libraries(${archive} PRIVATE ${PCAP_LIBRARY})
endforeach()

ramify_add_library_pair(models USES ramify::network SOURCES
  builtin/atm_tandem.cpp
  builtin/bursty_group.cpp
  builtin/cbr_jitter.cpp
  builtin/io_switch.cpp
  builtin/network_input.cpp
  builtin/network_model.cpp
  builtin/node_input.cpp
  builtin/output_switch.cpp
  builtin/periodic_link.cpp
  builtin/source_input.cpp
  builtin/tandem.cpp
  builtin/virtual_connection.cpp
  builtin/voice.cpp)
