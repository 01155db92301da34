find_package(nlohmann_json REQUIRED)

add_library(velia_study
  analysis.cpp conduct.cpp curves.cpp device_pool.cpp findings.cpp journal.cpp ledger.cpp names.cpp
  plan.cpp ranks.cpp study_file.cpp study_report.cpp subject.cpp workers.cpp)
target_link_libraries(velia_study PUBLIC velia_cases PRIVATE nlohmann_json::nlohmann_json)
velia_in_batches(velia_study)

if(VELIA_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(VELIA_MPI AND MPI_C_FOUND)
  target_link_libraries(velia_study PRIVATE MPI::MPI_C)
  set_source_files_properties(ranks.cpp PROPERTIES
                              COMPILE_DEFINITIONS "VELIA_HAS_MPI;OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX")
  set(VELIA_MPIRUN ${MPIEXEC_EXECUTABLE} PARENT_SCOPE)
endif()
