find_package(Eigen3 REQUIRED)
find_package(muparser REQUIRED)

add_library(velia_core
  run/bubble_tracker.cpp run/built_in_events.cpp run/event.cpp measure/facets.cpp run/forcing.cpp run/fragments.cpp
  run/long_steps.cpp run/mesh_sequence.cpp run/mesh_size.cpp ../models/results.cpp run/settling.cpp run/simulation.cpp run/simulation_events.cpp
  run/simulation_state.cpp run/simulation_steps.cpp run/solver.cpp run/steadiness.cpp run/step_control.cpp run/time_step.cpp
  case/expression/bounds.cpp case/expression/compiler.cpp case/expression/variables.cpp physics/phase_change/gas_state.cpp
  ../models/bretherton.cpp ../models/contact_line.cpp ../models/correlations.cpp ../models/layer_stability.cpp
  ../models/named_fluids.cpp ../models/random_conduction.cpp ../models/return_flow.cpp
  ../models/volatile_fluid.cpp
  ../models/uq/chaos.cpp ../models/uq/distribution.cpp ../models/uq/extrapolation.cpp ../models/uq/random_field.cpp ../models/uq/statistics.cpp)
velia_host_sources(velia_core run/tree_solver.cpp flow/flow.cpp flow/workloads.cpp)
velia_kernel_sources(velia_core
  case/expression/library.cpp
  flow/adaptation.cpp flow/boundary.cpp flow/capillary.cpp flow/net_force.cpp flow/outflow.cpp
  flow/momentum.cpp flow/momentum_advection.cpp flow/viscosity.cpp flow/time_levels.cpp
  flow/acceleration.cpp flow/projection.cpp flow/coupling.cpp flow/response.cpp flow/floating.cpp
  measure/bulk.cpp measure/regions.cpp measure/sampling.cpp
  vof/advection.cpp vof/curvature.cpp vof/cut_cells.cpp vof/interface.cpp vof/shape.cpp
  vof/trimming.cpp physics/held_interface/holding.cpp physics/varying_tension/marangoni.cpp
  physics/heat/fields.cpp physics/phase_change/phase_change.cpp physics/heat/survey.cpp physics/heat/advection.cpp physics/heat/conduction.cpp
  physics/phase_change/smoothing.cpp)
target_link_libraries(velia_core PUBLIC velia_amr PRIVATE Eigen3::Eigen muparser::muparser)
if(VELIA_HAS_CUDA)
  set_source_files_properties(run/solver.cpp PROPERTIES COMPILE_DEFINITIONS VELIA_HAS_CUDA)
endif()
