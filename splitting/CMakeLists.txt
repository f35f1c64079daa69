# Eigen 5 refuses a request for 3.4, though it has all that we use.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Ramify needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
endif()
find_package(muparser REQUIRED)
find_package(Threads REQUIRED)

ramify_add_library(splitting
  batches/batch.cpp
  batches/restart_analysis.cpp
  batches/summary.cpp
  importance/expression.cpp
  importance/proposal.cpp
  methods/adaptive_method.cpp
  methods/auto.cpp
  methods/calibrator.cpp
  methods/cycle_method.cpp
  methods/dpr.cpp
  methods/importance_sampling.cpp
  methods/learned.cpp
  methods/level_method.cpp
  methods/list.cpp
  methods/lists_of_numbers.cpp
  methods/mc.cpp
  methods/method.cpp
  methods/multilevel.cpp
  methods/own_rule.cpp
  methods/placement.cpp
  methods/population_methods.cpp
  methods/restart.cpp
  methods/saved_format.cpp
  paths/channel.cpp
  paths/channel_table.cpp
  paths/forcer.cpp
  paths/forcing_counts.cpp
  paths/history_recorder.cpp
  paths/mode_tracker.cpp
  paths/model_probe.cpp
  paths/population.cpp
  paths/rules.cpp
  paths/sampler.cpp
  paths/worker_pool.cpp
  pilot/adaptation.cpp
  pilot/audit.cpp
  pilot/bias_tuning.cpp
  pilot/channel_boosts.cpp
  pilot/climb.cpp
  pilot/exploration.cpp
  pilot/forcing_evidence.cpp
  pilot/forcing_fit.cpp
  pilot/found_ways.cpp
  pilot/learner.cpp
  pilot/learning.cpp
  pilot/mode_tree.cpp
  pilot/pilot.cpp
  pilot/pilot_recorder.cpp
  pilot/profile.cpp
  pilot/rating.cpp
  pilot/regression.cpp
  pilot/slow_timers.cpp
  pilot/warm_up.cpp
  pilot/way.cpp
  plans/clone_check.cpp
  plans/plan.cpp
  plans/populations.cpp
  saving/fields.cpp
  statistics/extremes.cpp
  statistics/interval.cpp
  statistics/percentile.cpp
  statistics/ratio.cpp
  statistics/score_sample.cpp
  statistics/scores.cpp)
target_link_libraries(ramify_splitting
  PUBLIC ramify::kernel
  PRIVATE muparser::muparser Threads::Threads $<BUILD_INTERFACE:Eigen3::Eigen>)
