# Finds the libraries. scripts/install-deps lists the packages that provide them.
message(STATUS "If a library is not found, run ${PROJECT_SOURCE_DIR}/scripts/install-deps")
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(GSL REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Zip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(Lzf REQUIRED IMPORTED_TARGET liblzf)
pkg_check_modules(XxHash REQUIRED IMPORTED_TARGET libxxhash>=0.8)
pkg_check_modules(OpenBLAS REQUIRED openblas)
# FindHDF5 settles for a serial build without saying so.
pkg_search_module(ParallelHDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5-mpi hdf5)
find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

pkg_check_modules(Highway IMPORTED_TARGET libhwy>=1.0)
if(Highway_FOUND)
  add_library(jadmm_highway ALIAS PkgConfig::Highway)
else()  # Ubuntu 22.04 has no package of it
  include(FetchContent)
  FetchContent_Declare(highway GIT_REPOSITORY https://github.com/google/highway.git GIT_TAG 1.0.3)
  foreach(part TESTS EXAMPLES CONTRIB INSTALL)
    set(HWY_ENABLE_${part} OFF CACHE BOOL "")
  endforeach()
  set(BUILD_TESTING OFF CACHE BOOL "")
  FetchContent_MakeAvailable(highway)
  add_library(jadmm_highway INTERFACE)
  target_link_libraries(jadmm_highway INTERFACE hwy)
  target_include_directories(jadmm_highway SYSTEM INTERFACE ${highway_SOURCE_DIR})
endif()

# GSL calls whichever CBLAS the dynamic linker meets first, and names its own slow one as a
# dependency. So OpenBLAS goes in front, where --as-needed must not drop it.
add_library(jadmm_blas INTERFACE)
list(GET OpenBLAS_LINK_LIBRARIES 0 openblas_library)
target_link_libraries(jadmm_blas INTERFACE
  "-Wl,--push-state,--no-as-needed" ${openblas_library} "-Wl,--pop-state" ${GSL_LIBRARY}
  ${CMAKE_DL_LIBS})
target_include_directories(jadmm_blas SYSTEM INTERFACE ${GSL_INCLUDE_DIRS})
