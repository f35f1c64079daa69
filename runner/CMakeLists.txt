find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)

ramify_add_library(runner
  archive.cpp
  batch.cpp
  checkpoint.cpp
  cluster.cpp
  csv.cpp
  describe.cpp
  documents.cpp
  encoding.cpp
  estimation.cpp
  estimator.cpp
  files.cpp
  inspection.cpp
  interval.cpp
  json.cpp
  ledger.cpp
  merge.cpp
  monitor.cpp
  options.cpp
  outputs.cpp
  plot.cpp
  program.cpp
  report.cpp
  restart_analysis.cpp
  result.cpp
  result_text.cpp
  scenario.cpp
  schedule.cpp
  schema.cpp
  session.cpp
  sizing.cpp
  spelling.cpp
  summary.cpp
  sweep.cpp
  variation.cpp
  verdict.cpp
  wording.cpp)
target_compile_definitions(ramify_runner PRIVATE RAMIFY_VERSION="${PROJECT_VERSION}")
target_link_libraries(ramify_runner
  PUBLIC ramify::splitting
  PRIVATE fmt::fmt $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
ramify_precompile_headers(ramify_runner <fmt/core.h>)

if(RAMIFY_HAS_MPI)
  target_sources(ramify_runner PRIVATE post_with_mpi.cpp)
  target_link_libraries(ramify_runner PRIVATE MPI::MPI_CXX)
else()
  target_sources(ramify_runner PRIVATE post_without_mpi.cpp)
endif()
