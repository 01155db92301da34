find_package(Eigen3 REQUIRED)
find_package(muparser REQUIRED)

add_library(velia_core
  bubble_tracker.cpp built_in_events.cpp event.cpp facets.cpp forcing.cpp fragments.cpp
  long_steps.cpp mesh_sequence.cpp mesh_size.cpp results.cpp settling.cpp simulation.cpp simulation_events.cpp
  simulation_state.cpp simulation_steps.cpp solver.cpp steadiness.cpp step_control.cpp time_step.cpp
  expression/bounds.cpp expression/compiler.cpp expression/variables.cpp heat/gas_state.cpp
  models/bretherton.cpp models/contact_line.cpp models/correlations.cpp models/layer_stability.cpp
  models/named_fluids.cpp models/random_conduction.cpp models/return_flow.cpp
  models/volatile_fluid.cpp
  uq/chaos.cpp uq/distribution.cpp uq/extrapolation.cpp uq/random_field.cpp uq/statistics.cpp)
velia_host_sources(velia_core tree_solver.cpp flow/flow.cpp flow/workloads.cpp)
velia_kernel_sources(velia_core
  expression/library.cpp
  flow/adaptation.cpp flow/boundary.cpp flow/capillary.cpp flow/net_force.cpp flow/outflow.cpp
  flow/momentum.cpp flow/momentum_advection.cpp flow/viscosity.cpp flow/time_levels.cpp
  flow/acceleration.cpp flow/projection.cpp flow/coupling.cpp flow/response.cpp flow/floating.cpp
  measure/bulk.cpp measure/regions.cpp measure/sampling.cpp
  vof/advection.cpp vof/curvature.cpp vof/cut_cells.cpp vof/interface.cpp vof/shape.cpp
  vof/trimming.cpp flow/holding.cpp flow/marangoni.cpp
  heat/fields.cpp heat/phase_change.cpp heat/survey.cpp heat/advection.cpp heat/conduction.cpp
  heat/smoothing.cpp)
target_link_libraries(velia_core PUBLIC velia_amr PRIVATE Eigen3::Eigen muparser::muparser)
if(VELIA_HAS_CUDA)
  set_source_files_properties(solver.cpp PROPERTIES COMPILE_DEFINITIONS VELIA_HAS_CUDA)
endif()
