find_package(CLI11 2.1 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)

ramify_add_library(runner
  batch.cpp
  describe.cpp
  estimation.cpp
  files.cpp
  inspection.cpp
  interval.cpp
  json.cpp
  monitor.cpp
  program.cpp
  restart_analysis.cpp
  result.cpp
  result_text.cpp
  scenario.cpp
  summary.cpp
  verdict.cpp)
target_compile_definitions(ramify_runner PRIVATE RAMIFY_VERSION="${PROJECT_VERSION}")
target_link_libraries(ramify_runner
  PUBLIC ramify::splitting
  PRIVATE CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
