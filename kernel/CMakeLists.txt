find_package(Boost 1.74 REQUIRED)

ramify_add_library(kernel
  arena.cpp
  bias.cpp
  calendar.cpp
  densities.cpp
  distributions.cpp
  engine.cpp
  guards.cpp
  heap_watch.cpp
  level.cpp
  measures.cpp
  parameters.cpp
  process.cpp
  redraw.cpp
  resource.cpp
  simulation.cpp
  state_copy.cpp
  stratified_redraw.cpp
  text.cpp
  timer_heap.cpp
  value.cpp
  ziggurat.cpp)
target_link_libraries(ramify_kernel PUBLIC Boost::headers)
