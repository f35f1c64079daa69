ramify_add_library(models
  tandem.cpp)
target_link_libraries(ramify_models PUBLIC ramify::kernel)
