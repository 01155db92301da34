find_package(GTest REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(VTK REQUIRED COMPONENTS CommonCore CommonDataModel IOXML)
include(GoogleTest)

# These are built for each backend.
set(kernel_tests amr/tree_test.cpp core/flow/projection_test.cpp)

# The program, with the worked example in its list of modules.
add_executable(velia_with_example ../app/main.cpp)
velia_host_sources(velia_with_example ../core/run/modules.cpp)
velia_kernel_sources(velia_with_example ../examples/porous_medium.cpp)
target_compile_definitions(velia_with_example PRIVATE VELIA_WITH_EXAMPLE)
target_link_libraries(velia_with_example PRIVATE velia_commands)

# Preloaded, it stands for a file system without locks.
add_library(no_locks MODULE support/no_locks.cpp)

add_executable(velia_tests ${kernel_tests}
  amr/layout_test.cpp app/first_gpu_run_test.cpp app/clusters_test.cpp app/input_faults_test.cpp
  app/library_test.cpp app/rank_failures_test.cpp app/ranks_test.cpp app/report_test.cpp
  app/run_test.cpp core/measure/outlines_test.cpp
  gpu/memory_limit_test.cpp
  cases/job/device_choice_test.cpp cases/job/restart_test.cpp
  cases/models/models_test.cpp cases/problems/problems_test.cpp
  cases/problems/steady_answers_test.cpp cases/problems/symmetry_test.cpp
  core/case/expression_test.cpp
  core/flow/open_sides_test.cpp core/flow/rising_bubble_test.cpp core/flow/surface_tension_test.cpp
  core/flow/viscous_flow_test.cpp core/physics/contact_line/contact_line_test.cpp
  core/physics/heat/heat_test.cpp core/physics/solids/heated_solids_test.cpp
  core/physics/solids/solids_test.cpp core/physics/solids/wetted_solids_test.cpp
  core/physics/rheology/rheology_test.cpp core/physics/species/species_test.cpp
  core/physics/surfactant/surfactant_test.cpp io/case/stl_file_test.cpp
  core/physics/phase_change/phase_change_test.cpp core/run/events_test.cpp
  core/run/settling_test.cpp core/run/step_control_test.cpp core/vof/interface_test.cpp
  core/vof/plane_test.cpp core/vof/wetting_test.cpp examples/porous_medium_test.cpp
  io/case/case_file_test.cpp models/uq/chaos_test.cpp study/device_pool_test.cpp
  study/study_test.cpp)
velia_in_batches(velia_tests)
target_link_libraries(velia_tests PRIVATE
  velia_study velia::velia GTest::gtest_main nlohmann_json::nlohmann_json ${VTK_LIBRARIES})
set(program_paths
  VELIA_PROGRAM="$<TARGET_FILE:velia>" VELIA_MPIRUN="${VELIA_MPIRUN}" VELIA_SOURCE="${PROJECT_SOURCE_DIR}")
target_compile_definitions(velia_tests PRIVATE ${program_paths}
  VELIA_EXAMPLE_PROGRAM="$<TARGET_FILE:velia_with_example>" VELIA_NO_LOCKS="$<TARGET_FILE:no_locks>")
add_dependencies(velia_tests no_locks velia velia_with_example)

# Ranks wait for each other, and so crawl while another test takes a core.
function(velia_discover_tests program prefix)
  set(discovery TEST_PREFIX "${prefix}" DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 300)
  gtest_discover_tests(${program} ${discovery} TEST_FILTER "-*Ranks*.*" PROPERTIES TIMEOUT 3000 ${ARGN})
  gtest_discover_tests(${program} ${discovery} TEST_FILTER "*Ranks*.*" PROPERTIES TIMEOUT 3000 RUN_SERIAL ON)
endfunction()
velia_discover_tests(velia_tests "")

add_subdirectory(${PROJECT_SOURCE_DIR}/examples examples)
add_test(NAME Example.RunsItsOwnEvent COMMAND own_event)
set_tests_properties(Example.RunsItsOwnEvent PROPERTIES PASS_REGULAR_EXPRESSION "steady, Re = 5\\.")

# The quick cases of the validation, which need NumPy and SciPy. They run side by side and have cases
# in common, so each has a folder of its own.
set(VELIA_TEST_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that runs some tests")
foreach(name exact invariances transients)
  add_test(NAME Validation.${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND ${VELIA_TEST_PYTHON} -B -m validation.quick ${name} $<TARGET_FILE:velia>
                   ${CMAKE_CURRENT_BINARY_DIR}/validation/${name})
endforeach()

add_test(NAME Layers COMMAND ${VELIA_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/layers_test.py)
add_test(NAME Schema COMMAND ${VELIA_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/io/case/schema_test.py)
set_tests_properties(Schema PROPERTIES ENVIRONMENT VELIA=$<TARGET_FILE:velia>)

if(VELIA_PYTHON)
  file(GLOB python_tests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/python CONFIGURE_DEPENDS python/*_test.py)
  foreach(file ${python_tests})
    string(REPLACE "_test.py" "" name ${file})
    add_test(NAME Python.${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python
             COMMAND ${Python_EXECUTABLE} -B -m pytest --quiet -p no:cacheprovider ${file})
    set_tests_properties(Python.${name} PROPERTIES COST 100 ENVIRONMENT
      "PYTHONPATH=${PROJECT_BINARY_DIR}/python;VELIA_BUILD=${PROJECT_BINARY_DIR};VELIA_MPIRUN=${VELIA_MPIRUN};PYTHONDONTWRITEBYTECODE=1")
  endforeach()
endif()

# Only compiled here, so that it stays in step. scripts/fuzz links and runs it.
add_library(fuzz_case_reader OBJECT io/case/fuzz_case_reader.cpp)
target_link_libraries(fuzz_case_reader PRIVATE velia_cases)

if(VELIA_HAS_CUDA)
  add_executable(take_steps gpu/take_steps.cpp)
  target_link_libraries(take_steps PRIVATE velia_cases)

  add_executable(velia_cuda_tests ${kernel_tests} gpu/devices_test.cpp gpu/ranks_test.cpp)
  target_compile_definitions(velia_cuda_tests PRIVATE VELIA_BACKEND_CUDA ${program_paths})
  target_link_libraries(velia_cuda_tests PRIVATE velia_cases GTest::gtest_main nlohmann_json::nlohmann_json)
  add_dependencies(velia_cuda_tests velia)

  add_executable(velia_cuda_fault_tests gpu/cuda_faults_test.cpp gpu/cuda_seam.cu)
  target_compile_definitions(velia_cuda_fault_tests PRIVATE VELIA_SOURCE="${PROJECT_SOURCE_DIR}")
  target_link_libraries(velia_cuda_fault_tests PRIVATE velia_study GTest::gtest_main)
  file(STRINGS gpu/cuda_seam.cu wrapped REGEX "^VELIA_WRAP")
  list(TRANSFORM wrapped REPLACE "^VELIA_WRAP.([A-Za-z]+).*" "LINKER:--wrap=\\1")
  target_link_options(velia_cuda_fault_tests PRIVATE ${wrapped})

  foreach(program velia_cuda_tests velia_cuda_fault_tests)
    set_target_properties(${program} PROPERTIES CROSSCOMPILING_EMULATOR "${VELIA_CUDA_TEST_LAUNCHER}")
    velia_discover_tests(${program} cuda. COST 1000)
  endforeach()
endif()
