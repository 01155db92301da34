# Compiler settings, and the rule that builds each kernel source for both backends.

set(gpu_codes 75 80 90 100 120)
set(wants_cuda ${VELIA_CUDA})
if(VELIA_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
endif()
# Architectures that are asked for by name are built, whatever is present.
if(VELIA_CUDA AND CMAKE_CUDA_COMPILER AND VELIA_GPUS STREQUAL "present"
   AND (VELIA_ALL_GPUS OR NOT (DEFINED CMAKE_CUDA_ARCHITECTURES OR DEFINED ENV{CUDAARCHS})))
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  OUTPUT_VARIABLE capabilities RESULT_VARIABLE failed ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+\\.[0-9]" gpu_codes "${capabilities}")
  list(TRANSFORM gpu_codes REPLACE "\\." "")
  list(REMOVE_DUPLICATES gpu_codes)
  if(failed OR NOT gpu_codes)
    set(wants_cuda OFF)
    message(STATUS "Velia: no GPU is present, so CUDA is left out. Plain `make` builds it for all GPUs")
  else()
    message(STATUS "Velia: CUDA for this machine's GPUs (${gpu_codes}). Plain `make` builds it for all")
  endif()
endif()
if(wants_cuda AND CMAKE_CUDA_COMPILER)
  if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    set(CMAKE_CUDA_ARCHITECTURES 75-virtual CACHE STRING "GPUs to build for")
    set(VELIA_ALL_GPUS ON CACHE BOOL "Also assemble that PTX for each GPU generation")
  endif()
  enable_language(CUDA)
  # CMake 3.25 does not know that nvcc takes C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA_STANDARD 20)
  set(VELIA_HAS_CUDA ON)
  message(STATUS "Velia: kernels for the CPU and for CUDA")
else()
  set(VELIA_HAS_CUDA OFF)
  message(STATUS "Velia: kernels for the CPU alone")
endif()

# The program runs on any CPU, and uses these vectors where it finds them.
include(CheckCXXSourceRuns)
set(widest 0)
foreach(feature avx2 avx512vl)
  check_cxx_source_runs("int main() { return __builtin_cpu_supports(\"${feature}\") ? 0 : 1; }"
                        has_${feature})
endforeach()
if(has_avx512vl)
  set(widest 512)
elseif(has_avx2)
  set(widest 256)
endif()
set(VELIA_VECTOR_BITS ${widest} CACHE STRING "The x86 vectors to tune for: 512, 256 or 0")
add_compile_definitions(VELIA_VECTOR_BITS=${VELIA_VECTOR_BITS})

set(host_options -Wall -Wextra -Wshadow -fno-math-errno -fno-trapping-math)
set(cuda_options --extended-lambda --expt-relaxed-constexpr)
if(VELIA_HAS_CUDA AND VELIA_ALL_GPUS AND CMAKE_CUDA_ARCHITECTURES STREQUAL "75-virtual")
  # One pass to PTX serves them all, which is several times faster than a pass for each. Machine code
  # also runs on later minor versions, and the PTX on GPUs yet to come.
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE known)
  foreach(number ${gpu_codes})
    if(number GREATER_EQUAL 75 AND known MATCHES "sm_${number}")
      list(APPEND cuda_options --generate-code=arch=compute_75,code=sm_${number})
    endif()
  endforeach()
endif()
if(VELIA_WERROR)
  list(APPEND host_options -Werror)
  list(APPEND cuda_options -Werror=all-warnings -Xptxas=--warn-on-spills)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${host_options}>"
                    "$<$<COMPILE_LANGUAGE:CUDA>:${cuda_options}>")
add_compile_definitions("$<$<COMPILE_LANGUAGE:CUDA>:VELIA_BACKEND_CUDA>")

# velia_backend_sources(TARGET EXTENSION SOURCES...) adds each source twice: as it is, and through
# a file with that extension which includes it for the CUDA backend.
function(velia_backend_sources target extension)
  target_sources(${target} PRIVATE ${ARGN})
  if(NOT VELIA_HAS_CUDA)
    return()
  endif()
  foreach(source ${ARGN})
    string(REPLACE "../" "" name ${source})
    set(twin ${CMAKE_CURRENT_BINARY_DIR}/cuda/${name}.${extension})
    file(CONFIGURE OUTPUT ${twin} CONTENT "#include \"${CMAKE_CURRENT_SOURCE_DIR}/${source}\"\n")
    set_source_files_properties(${twin} PROPERTIES COMPILE_DEFINITIONS VELIA_BACKEND_CUDA)
    target_sources(${target} PRIVATE ${twin})
  endforeach()
endfunction()

# Sources that hold kernels.
function(velia_kernel_sources target)
  velia_backend_sources(${target} cu ${ARGN})
endfunction()

# Sources that launch kernels or hold device memory, but define no kernel.
function(velia_host_sources target)
  velia_backend_sources(${target} cpp ${ARGN})
endfunction()
