# Most of a host source's time goes to parsing headers, and to templates that the next source makes
# again. So host sources are compiled in batches. Kernel sources are compiled one by one, with the
# standard headers precompiled.

find_program(VELIA_CCACHE ccache)
if(VELIA_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without these settings it caches nothing that has a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      ${CMAKE_COMMAND} -E env CCACHE_SLOPPINESS=pch_defines,time_macros ${VELIA_CCACHE})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${VELIA_CCACHE})
endif()

# Within a target, no two sources may then use one name for different things.
function(velia_in_batches target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${VELIA_QUICK_BUILD} UNITY_BUILD_BATCH_SIZE 32)
endfunction()

function(velia_precompile_headers target)
  if(NOT VELIA_QUICK_BUILD)
    return()
  endif()
  foreach(header algorithm any array atomic chrono cmath functional list map memory numbers optional
          span string thread vector)
    target_precompile_headers(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:<${header}$<ANGLE-R>>")
  endforeach()
endfunction()
