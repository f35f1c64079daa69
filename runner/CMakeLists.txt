find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_path(UNISTRING_INCLUDE_DIR uniconv.h REQUIRED)
find_library(UNISTRING_LIBRARY unistring REQUIRED)

ramify_add_library(runner
  cli/crashes.cpp
  cli/inspection.cpp
  cli/options.cpp
  cli/outputs.cpp
  cli/point_spool.cpp
  cli/program.cpp
  cli/terminal.cpp
  explanation/approach.cpp
  explanation/explanation.cpp
  explanation/network.cpp
  explanation/story.cpp
  explanation/ways.cpp
  formats/migration.cpp
  formats/missing_products.cpp
  formats/rising_observables.cpp
  io/documents.cpp
  io/encoding.cpp
  io/files.cpp
  io/json.cpp
  io/result_json.cpp
  io/seal.cpp
  io/spelling.cpp
  io/spool.cpp
  report/csv.cpp
  report/explanation_tables.cpp
  report/html.cpp
  report/network_drawing.cpp
  report/plot.cpp
  report/report.cpp
  report/result_text.cpp
  report/run_html.cpp
  report/table.cpp
  report/wording.cpp
  run/answer.cpp
  run/arithmetic.cpp
  run/batch_sums.cpp
  run/checkpoint.cpp
  run/cluster.cpp
  run/estimation.cpp
  run/estimator.cpp
  run/fingerprint.cpp
  run/launcher.cpp
  run/monitor.cpp
  run/percentile_search.cpp
  run/pilot_journal.cpp
  run/replay_check.cpp
  run/result.cpp
  run/schedule.cpp
  run/session.cpp
  run/stages.cpp
  run/verdict.cpp
  scenario/assignment.cpp
  scenario/describe.cpp
  scenario/scenario.cpp
  scenario/schema.cpp
  scenario/variation.cpp
  studies/experiment.cpp
  studies/merge.cpp
  studies/shard_sum.cpp
  studies/sizing.cpp
  studies/study.cpp
  studies/sweep.cpp)
target_compile_definitions(ramify_runner PRIVATE RAMIFY_VERSION="${PROJECT_VERSION}")
target_link_libraries(ramify_runner
  PUBLIC ramify::splitting
  PRIVATE fmt::fmt $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> ${UNISTRING_LIBRARY})
target_include_directories(ramify_runner SYSTEM PRIVATE ${UNISTRING_INCLUDE_DIR})

if(RAMIFY_HAS_MPI)
  target_sources(ramify_runner PRIVATE run/transport_with_mpi.cpp)
  target_link_libraries(ramify_runner PRIVATE MPI::MPI_CXX)
else()
  target_sources(ramify_runner PRIVATE run/transport_without_mpi.cpp)
endif()
