# Much of a source's time goes to parsing headers, and to templates that the next source makes again.
# So sources are compiled in batches: kernels by backends.cmake, and the rest by this.

# Within a target, no two sources may then use one name for different things.
function(velia_in_batches target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${VELIA_QUICK_BUILD} UNITY_BUILD_BATCH_SIZE 32)
endfunction()

find_program(VELIA_CCACHE ccache)
foreach(language CXX CUDA)
  if(VELIA_CCACHE AND NOT CMAKE_${language}_COMPILER_LAUNCHER)
    set(CMAKE_${language}_COMPILER_LAUNCHER ${VELIA_CCACHE})
  endif()
endforeach()
