find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)

ramify_add_library(runner
  io/archive.cpp
  run/checkpoint.cpp
  run/cluster.cpp
  report/csv.cpp
  scenario/describe.cpp
  io/documents.cpp
  io/encoding.cpp
  run/estimation.cpp
  run/estimator.cpp
  io/files.cpp
  cli/inspection.cpp
  io/json.cpp
  run/batch_sums.cpp
  studies/merge.cpp
  cli/terminal.cpp
  io/result_json.cpp
  run/monitor.cpp
  studies/experiment.cpp
  studies/study.cpp
  cli/options.cpp
  cli/outputs.cpp
  cli/point_spool.cpp
  report/plot.cpp
  cli/program.cpp
  report/report.cpp
  run/result.cpp
  report/result_text.cpp
  scenario/scenario.cpp
  run/schedule.cpp
  scenario/schema.cpp
  run/session.cpp
  studies/sizing.cpp
  io/spelling.cpp
  report/wording.cpp
  run/verdict.cpp
  scenario/variation.cpp
  studies/sweep.cpp)
target_compile_definitions(ramify_runner PRIVATE RAMIFY_VERSION="${PROJECT_VERSION}")
target_link_libraries(ramify_runner
  PUBLIC ramify::splitting
  PRIVATE fmt::fmt $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
ramify_precompile_headers(ramify_runner <fmt/format.h>)

if(RAMIFY_HAS_MPI)
  target_sources(ramify_runner PRIVATE run/transport_with_mpi.cpp)
  target_link_libraries(ramify_runner PRIVATE MPI::MPI_CXX)
else()
  target_sources(ramify_runner PRIVATE run/transport_without_mpi.cpp)
endif()
