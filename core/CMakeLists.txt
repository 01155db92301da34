find_package(Eigen3 REQUIRED)
find_package(muparser REQUIRED)

# These are compiled for each backend.
add_library(velia_kernels OBJECT)
velia_host_sources(velia_kernels
  flow/flow.cpp flow/passes.cpp flow/time_step.cpp flow/workloads.cpp
  run/stored_flow.cpp run/tree_solver.cpp)
velia_kernel_sources(velia_kernels
  case/expression/library.cpp flow/acceleration.cpp flow/adaptation.cpp flow/boundary.cpp
  flow/capillary.cpp flow/coupling.cpp flow/fields.cpp flow/floating.cpp flow/momentum.cpp
  flow/momentum_advection.cpp flow/net_force.cpp flow/exits.cpp flow/projection.cpp
  flow/response.cpp flow/time_levels.cpp flow/viscosity.cpp measure/bulk.cpp measure/regions.cpp
  measure/sampling.cpp measure/wall_area.cpp vof/advection.cpp vof/curvature.cpp vof/cut_cells.cpp vof/interface.cpp
  vof/shape.cpp vof/trimming.cpp flow/inlets.cpp flow/outlets.cpp flow/passing.cpp
  flow/side_pressures.cpp flow/pieces.cpp flow/balancing.cpp)
velia_kernel_sources(velia_kernels
  flow/solid_walls.cpp physics/solids/loads.cpp solids/host_choice.cpp solids/menisci.cpp
  solids/slipping.cpp solids/walls.cpp vof/hosts.cpp)

add_library(velia_core
  case/case_keys.cpp case/document.cpp case/expression/bounds.cpp case/expression/compiler.cpp
  case/expression/spelling.cpp case/expression/variables.cpp case/key.cpp case/place_code.cpp
  case/places.cpp case/surroundings.cpp
  measure/facets.cpp measure/outlines.cpp run/bubble_tracker.cpp
  run/built_in_events.cpp run/common_results.cpp run/declarations.cpp run/event.cpp run/forcing.cpp
  run/fragments.cpp run/long_steps.cpp run/mesh_sequence.cpp run/mesh_size.cpp run/rank_account.cpp run/settling.cpp
  run/simulation.cpp run/simulation_events.cpp run/simulation_state.cpp run/simulation_steps.cpp
  run/solver.cpp run/steadiness.cpp run/step_control.cpp run/step_limits.cpp)

# The modules. Their list is compiled alone, so that a program may bring its own.
velia_host_sources(velia_kernels run/modules.cpp)
velia_kernel_sources(velia_kernels
  physics/transport/advection.cpp physics/transport/conduction.cpp physics/transport/ledger.cpp
  physics/transport/wall_conduction.cpp physics/heat/buoyancy.cpp
  physics/heat/heat.cpp physics/heat/survey.cpp physics/held_interface/holding.cpp
  physics/phase_change/evaporation.cpp physics/phase_change/phase_change.cpp
  physics/phase_change/smoothing.cpp physics/varying_tension/marangoni.cpp
  physics/contact_line/contact_line.cpp)
velia_kernel_sources(velia_kernels
  physics/species/dissolved.cpp physics/species/species.cpp physics/species/survey.cpp
  physics/surfactant/adsorption.cpp physics/surfactant/diffusion.cpp physics/surfactant/motion.cpp
  physics/surfactant/settling.cpp physics/surfactant/spreading.cpp physics/surfactant/surfactant.cpp
  physics/rheology/rheology.cpp physics/rheology/strain.cpp)
target_sources(velia_core PRIVATE
  physics/heat/account.cpp physics/heat/keys.cpp physics/held_interface/keys.cpp
  physics/phase_change/account.cpp physics/phase_change/keys.cpp physics/varying_tension/keys.cpp
  physics/contact_line/account.cpp physics/contact_line/keys.cpp physics/solids/account.cpp
  physics/solids/keys.cpp solids/closed_surface.cpp solids/shapes.cpp solids/wall_map.cpp
  physics/species/account.cpp physics/species/keys.cpp
  physics/surfactant/account.cpp physics/surfactant/keys.cpp
  physics/rheology/account.cpp physics/rheology/keys.cpp)

target_link_libraries(velia_kernels PUBLIC velia_amr velia_models)
target_sources(velia_core PRIVATE $<TARGET_OBJECTS:velia_kernels>)
target_link_libraries(velia_core PUBLIC velia_amr velia_models PRIVATE Eigen3::Eigen muparser::muparser)
target_compile_options(velia_core PRIVATE $<$<CONFIG:Release>:-O2>)
velia_in_batches(velia_core)
if(VELIA_HAS_CUDA)
  set_source_files_properties(run/solver.cpp PROPERTIES COMPILE_DEFINITIONS VELIA_HAS_CUDA)
endif()
