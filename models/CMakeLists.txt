ramify_add_library(models
  tandem.cpp)
target_link_libraries(ramify_models PUBLIC ramify::kernel)
target_include_directories(ramify_models PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
