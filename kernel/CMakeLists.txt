# CMake 3.30 and later warn if they have to look for Boost themselves, so its own package file comes first.
find_package(Boost 1.74 QUIET CONFIG)
if(NOT Boost_FOUND)
  find_package(Boost 1.74 REQUIRED)
endif()

ramify_add_library_pair(kernel USES Boost::headers SOURCES
  measures/histogram.cpp
  measures/measures.cpp
  processes/calendar.cpp
  processes/process.cpp
  processes/redraw.cpp
  processes/stratified_redraw.cpp
  processes/timer_heap.cpp
  processes/timer_pools.cpp
  random/bias.cpp
  random/densities.cpp
  random/distributions.cpp
  random/empirical.cpp
  random/more_distributions.cpp
  random/tails.cpp
  random/ziggurat.cpp
  simulation/engine.cpp
  simulation/guards.cpp
  simulation/simulation.cpp
  snapshots/arena.cpp
  snapshots/common_start.cpp
  snapshots/heap_watch.cpp
  snapshots/partial_snapshots.cpp
  snapshots/state_copy.cpp
  values/amounts.cpp
  values/display_unit.cpp
  values/input_file.cpp
  values/parameters.cpp
  values/text.cpp
  values/units.cpp
  values/value.cpp
  waits/deadlock.cpp
  waits/level.cpp
  waits/periodic.cpp
  waits/resource.cpp
  waits/use.cpp
  waits/varying_rate.cpp)
