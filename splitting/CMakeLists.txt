find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(muparser REQUIRED)
find_package(Threads REQUIRED)

ramify_add_library(splitting
  methods/calibration.cpp
  methods/placement.cpp
  methods/population.cpp
  methods/sampler.cpp
  methods/settings.cpp
  methods/tuning.cpp
  paths/clone_check.cpp
  paths/expression.cpp
  paths/model_probe.cpp
  paths/rules.cpp
  paths/worker_pool.cpp
  pilot/learner.cpp
  pilot/learning.cpp
  pilot/pilot.cpp
  pilot/pilot_recorder.cpp
  pilot/profile.cpp
  pilot/proposal.cpp
  pilot/regression.cpp
  pilot/scouting.cpp
  pilot/warm_up.cpp
  statistics/leaps.cpp
  statistics/scores.cpp)
target_link_libraries(ramify_splitting
  PUBLIC ramify::kernel
  PRIVATE muparser::muparser Threads::Threads $<BUILD_INTERFACE:Eigen3::Eigen>)
