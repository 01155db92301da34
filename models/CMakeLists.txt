find_package(Eigen3 REQUIRED)

add_library(velia_models
  bretherton.cpp contact_line.cpp correlations.cpp duct_flow.cpp layer_stability.cpp
  least_squares.cpp named_fluids.cpp random_conduction.cpp results.cpp return_flow.cpp uq/chaos.cpp
  uq/distribution.cpp uq/extrapolation.cpp uq/random_field.cpp uq/statistics.cpp volatile_fluid.cpp)
target_link_libraries(velia_models PUBLIC velia_gpu PRIVATE Eigen3::Eigen)
target_compile_options(velia_models PRIVATE $<$<CONFIG:Release>:-O2>)
velia_in_batches(velia_models)
