find_package(GTest REQUIRED)
include(GoogleTest)

# These are built for each backend.
set(kernel_tests amr/tree_test.cpp core/projection_test.cpp)

add_executable(velia_tests ${kernel_tests}
  amr/layout_test.cpp
  core/events_test.cpp core/expression_test.cpp core/interface_test.cpp core/plane_test.cpp
  core/rising_bubble_test.cpp core/surface_tension_test.cpp core/viscous_flow_test.cpp)
target_link_libraries(velia_tests PRIVATE velia_cases GTest::gtest_main)
gtest_discover_tests(velia_tests DISCOVERY_MODE PRE_TEST)

if(VELIA_HAS_CUDA)
  add_executable(velia_cuda_tests ${kernel_tests} gpu/devices_test.cpp)
  target_compile_definitions(velia_cuda_tests PRIVATE VELIA_BACKEND_CUDA)
  target_link_libraries(velia_cuda_tests PRIVATE velia_cases GTest::gtest_main)
  set_target_properties(velia_cuda_tests PROPERTIES CROSSCOMPILING_EMULATOR "${VELIA_CUDA_TEST_LAUNCHER}")
  gtest_discover_tests(velia_cuda_tests TEST_PREFIX cuda. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 300)
endif()
