cmake_minimum_required(VERSION 3.22)
project(velia VERSION 0.1.0 LANGUAGES C CXX)

option(VELIA_CUDA "Build the CUDA kernels if the toolkit is found" ON)
set(VELIA_GPUS all CACHE STRING "The GPUs to build for: all, or those that are present")
option(VELIA_QUICK_BUILD "Compile sources in batches" ON)
option(VELIA_MPI "Let mpirun spread a run or a study, if MPI is found" ON)
option(VELIA_PYTHON "Build the Python package, for which nanobind is needed" OFF)
option(VELIA_WERROR "Treat compiler warnings as errors" OFF)
option(VELIA_TESTS "Build the tests and benchmarks" ON)
set(VELIA_CUDA_TEST_LAUNCHER "" CACHE STRING "A command under which the CUDA tests run")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The parts are static, and go into a shared library that shows only include/velia/velia.h.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

message(STATUS "Velia: if a library is not found below, see scripts/install-packages")
include(cmake/backends.cmake)
include(cmake/quick_build.cmake)

# Each folder uses only those before it.
add_subdirectory(gpu)
add_subdirectory(amr)
add_subdirectory(models)
add_subdirectory(core)
# These checks keep a kernel's small views in memory, and make it hundreds of times slower. The
# address sanitizer still sees each of its loads and stores.
foreach(target velia_amr velia_kernels)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Sanitize>:-fno-sanitize-address-use-after-scope
                         -fno-sanitize=pointer-overflow,null,alignment,object-size,vptr>)
endforeach()
# No time is spent in the rest, which compiles twice as fast this way.
add_compile_options($<$<AND:$<CONFIG:Release,Sanitize>,$<COMPILE_LANGUAGE:CXX>>:-O1>)
add_subdirectory(io)
add_subdirectory(cases)
add_subdirectory(study)
add_subdirectory(app)

include(cmake/install.cmake)
if(VELIA_PYTHON)
  add_subdirectory(python)
endif()

if(VELIA_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
