find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(muparser REQUIRED)
find_package(Threads REQUIRED)

ramify_add_library(splitting
  calibration.cpp
  clone_check.cpp
  crew.cpp
  expression.cpp
  leaps.cpp
  learner.cpp
  learning.cpp
  pilot.cpp
  placement.cpp
  population.cpp
  profile.cpp
  proposal.cpp
  regression.cpp
  rules.cpp
  sampler.cpp
  scores.cpp
  scouting.cpp
  sensors.cpp
  settings.cpp
  survey.cpp
  tuning.cpp
  warm_up.cpp)
target_link_libraries(ramify_splitting
  PUBLIC ramify::kernel
  PRIVATE muparser::muparser Threads::Threads $<BUILD_INTERFACE:Eigen3::Eigen>)
