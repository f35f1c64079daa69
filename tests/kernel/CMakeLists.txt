find_package(rapidcheck REQUIRED)

ramify_add_tests(kernel
  calendar_test.cpp
  claims_test.cpp
  clocks_test.cpp
  compilers_test.cpp
  declarations_test.cpp
  delay_forecast_test.cpp
  distributions_test.cpp
  errors_test.cpp
  memory_test.cpp
  potential_test.cpp
  process_test.cpp
  queueing_test.cpp
  replay_test.cpp
  several_test.cpp
  snapshot_test.cpp
  stratified_redraw_test.cpp
  tails_test.cpp)
target_link_libraries(kernel_tests PRIVATE ramify::kernel rapidcheck)

# Code that GCC 12 would get wrong must not compile there, and must compile everywhere else.
foreach(place task hold use lambda)
  set(name "kernel: only GCC 12 refuses a temporary aggregate for a ${place}")
  add_test(NAME ${name} COMMAND_EXPAND_LISTS
    COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -DTRY_${place} ${CMAKE_CURRENT_SOURCE_DIR}/compilers_test.cpp
            "-idirafter$<JOIN:$<TARGET_PROPERTY:kernel_tests,INCLUDE_DIRECTORIES>,;-idirafter>")
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "(GCC 12 destroys a temporary|gcc_12_destroys_an)")
  endif()
endforeach()
