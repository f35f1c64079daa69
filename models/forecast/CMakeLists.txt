# Whoever links ramify::kernel alone can use DelayForecast, so this goes into the kernel's archives.
set(sources
  delay_forecast.cpp
  effective_bandwidth.cpp
  outcomes.cpp
  path_law.cpp
  projection.cpp
  queue_law.cpp)
list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
foreach(archive ramify_kernel ramify_kernel_pic)
  target_sources(${archive} PRIVATE ${sources})
  ramify_compile_by_folder(${archive} ${sources})
  target_include_directories(${archive} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/models/include>)
endforeach()
