find_package(GTest REQUIRED)

# One program. Suites whose names end in "OnRanks" are collective, and run under mpiexec too.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER test_sources EXCLUDE REGEX "/tests/fuzz/")
add_executable(jadmm_tests ${test_sources})
set_target_properties(jadmm_tests PROPERTIES UNITY_BUILD_BATCH_SIZE 6)
target_link_libraries(jadmm_tests PRIVATE jadmm::jadmm jadmm_internals GTest::gmock)
target_compile_options(jadmm_tests PRIVATE -O1)  # compiles in half the time

add_test(NAME one_process COMMAND jadmm_tests)
foreach(ranks 1 2 3 4)
  add_test(NAME mpiexec_n_${ranks}
    COMMAND ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:jadmm_tests> --gtest_filter=*OnRanks.*)
  # Open MPI leaks by design, so leaks are looked for in the run without it.
  set_tests_properties(mpiexec_n_${ranks} PROPERTIES TIMEOUT 600
    ENVIRONMENT "ASAN_OPTIONS=detect_leaks=0;OMP_WAIT_POLICY=passive")
endforeach()
