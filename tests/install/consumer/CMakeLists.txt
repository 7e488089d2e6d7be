# A user's project. It takes jadmm from JADMM_URL if that is given, and else as installed.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(JADMM_URL)
  include(FetchContent)
  FetchContent_Declare(jadmm GIT_REPOSITORY ${JADMM_URL} GIT_TAG main)
  FetchContent_MakeAvailable(jadmm)
else()
  find_package(jadmm 0.1 REQUIRED)
endif()

add_executable(solve_file ../../../examples/solve_file.cpp)
target_link_libraries(solve_file PRIVATE jadmm::jadmm)
