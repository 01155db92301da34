find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(velia_job ../cases/job/job.cpp ../cases/job/progress_line.cpp ../cases/job/restart.cpp)
target_link_libraries(velia_job PUBLIC velia_cases)

add_executable(velia bench.cpp check.cpp devices.cpp interruption.cpp main.cpp model.cpp run.cpp study.cpp
               ../study/analysis.cpp ../study/curves.cpp ../study/ledger.cpp ../study/plan.cpp ../study/ranks.cpp
               ../study/subject.cpp)
target_link_libraries(velia PRIVATE velia_job CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(velia PRIVATE VELIA_VERSION="${PROJECT_VERSION}")
set_target_properties(velia PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(VELIA_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(VELIA_MPI AND MPI_C_FOUND)
  target_link_libraries(velia PRIVATE MPI::MPI_C)
  set_source_files_properties(../study/ranks.cpp PROPERTIES
                              COMPILE_DEFINITIONS "VELIA_HAS_MPI;OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX")
  set(VELIA_MPIRUN ${MPIEXEC_EXECUTABLE} PARENT_SCOPE)
endif()

add_library(velia_library SHARED library.cpp)
add_library(velia::velia ALIAS velia_library)
target_link_libraries(velia_library PRIVATE velia_job)
target_include_directories(velia_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(velia_library PUBLIC cxx_std_20)
set_target_properties(velia_library PROPERTIES
  OUTPUT_NAME velia EXPORT_NAME velia VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
