add_executable(solve_file solve_file.cpp)
target_compile_options(solve_file PRIVATE ${JADMM_WARNINGS})
target_link_libraries(solve_file PRIVATE jadmm::jadmm)
