find_path(PCAP_INCLUDE_DIR pcap/pcap.h REQUIRED)
find_library(PCAP_LIBRARY pcap REQUIRED)
find_path(CSV_INCLUDE_DIR csv.h REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)
find_package(ZLIB REQUIRED)

ramify_add_library_pair(network USES ramify::kernel SOURCES
  network/admission.cpp
  network/buffers.cpp
  network/connection.cpp
  network/flow.cpp
  network/flow_forecast.cpp
  network/flow_importance.cpp
  network/flow_state.cpp
  network/flow_statistics.cpp
  network/gate.cpp
  network/link.cpp
  network/link_faults.cpp
  network/loads.cpp
  network/messages.cpp
  network/network_parts.cpp
  network/node.cpp
  network/port.cpp
  network/port_view.cpp
  network/recording.cpp
  network/route.cpp
  network/scheduler.cpp
  network/selector.cpp
  network/senders.cpp
  network/source.cpp
  network/source_law.cpp
  network/source_of_any_law.cpp
  network/stays.cpp
  network/ties.cpp
  network/totals.cpp
  network/trace_blocks.cpp
  network/trace_source.cpp
  network/variable.cpp
  recordings/capture_file.cpp
  recordings/distribution_file.cpp
  recordings/heading.cpp
  recordings/table_file.cpp
  recordings/table_rows.cpp
  recordings/trace_file.cpp
  recordings/unzipped.cpp)
# The recordings are a unit of their own, so a program that reads no files needs none of these libraries.
foreach(archive ramify_network ramify_network_pic)
  target_include_directories(${archive} SYSTEM PRIVATE ${PCAP_INCLUDE_DIR} ${CSV_INCLUDE_DIR} ${ZLIB_INCLUDE_DIRS})
  target_link_libraries(${archive} PRIVATE ${PCAP_LIBRARY} ${CSV_LIBRARY} ${ZLIB_LIBRARIES})
endforeach()

ramify_add_library_pair(models USES ramify::network SOURCES
  builtin/atm_tandem.cpp
  builtin/bursty_group.cpp
  builtin/cbr_jitter.cpp
  builtin/file_input.cpp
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
