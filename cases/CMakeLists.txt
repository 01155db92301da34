find_package(Eigen3 REQUIRED)

add_library(velia_cases
  problems/bubble.cpp problems/bubble_start.cpp problems/cavity.cpp problems/cavity_results.cpp
  problems/duct.cpp problems/error_bars.cpp problems/problem.cpp problems/shape.cpp
  problems/short_case.cpp problems/slug.cpp problems/taylor.cpp
  models/bubble_models.cpp models/heat_models.cpp models/model.cpp benchmark.cpp self_test.cpp)
target_link_libraries(velia_cases PUBLIC velia_io PRIVATE Eigen3::Eigen)
