find_package(nlohmann_json REQUIRED)

add_library(velia_study
  analysis.cpp conduct.cpp curves.cpp device_pool.cpp findings.cpp journal.cpp ledger.cpp names.cpp
  plan.cpp ranks.cpp study_file.cpp study_report.cpp subject.cpp workers.cpp)
target_link_libraries(velia_study PUBLIC velia_cases PRIVATE nlohmann_json::nlohmann_json)
velia_in_batches(velia_study)
