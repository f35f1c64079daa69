# CMake 3.30 and later warn if they have to look for Boost themselves, so its own package file comes first.
find_package(Boost 1.74 QUIET CONFIG)
if(NOT Boost_FOUND)
  find_package(Boost 1.74 REQUIRED)
endif()

ramify_add_library_pair(kernel USES Boost::headers SOURCES
  arena.cpp
  bias.cpp
  calendar.cpp
  common_start.cpp
  deadlock.cpp
  delay_forecast.cpp
  densities.cpp
  distributions.cpp
  effective_bandwidth.cpp
  empirical.cpp
  engine.cpp
  guards.cpp
  heap_watch.cpp
  histogram.cpp
  input_file.cpp
  level.cpp
  measures.cpp
  more_distributions.cpp
  outcomes.cpp
  parameters.cpp
  partial_snapshots.cpp
  path_law.cpp
  periodic.cpp
  process.cpp
  projection.cpp
  queue_law.cpp
  redraw.cpp
  resource.cpp
  simulation.cpp
  state_copy.cpp
  stratified_redraw.cpp
  tails.cpp
  text.cpp
  timer_heap.cpp
  timer_pools.cpp
  units.cpp
  use.cpp
  value.cpp
  varying_rate.cpp
  ziggurat.cpp)
