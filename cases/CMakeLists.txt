find_package(nlohmann_json REQUIRED)

add_library(velia_cases
  benchmark.cpp job/device_choice.cpp job/job.cpp job/own_events.cpp job/progress_line.cpp job/restart.cpp
  job/shared_run.cpp
  models/bubble_models.cpp models/heat_models.cpp models/model.cpp problems/bubble.cpp problems/bubble_start.cpp
  problems/cavity.cpp problems/cavity_results.cpp problems/duct.cpp problems/error_bars.cpp
  problems/key_manual.cpp problems/problem.cpp problems/real_liquid.cpp problems/shape.cpp
  problems/short_case.cpp problems/short_keys.cpp problems/slug.cpp problems/taylor.cpp self_test.cpp)
target_link_libraries(velia_cases PUBLIC velia_io velia_mpi PRIVATE nlohmann_json::nlohmann_json)
target_include_directories(velia_cases PUBLIC ${PROJECT_SOURCE_DIR}/include)
velia_in_batches(velia_cases)
