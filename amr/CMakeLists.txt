add_library(velia_amr layout.cpp)
velia_host_sources(velia_amr partition.cpp)
velia_kernel_sources(velia_amr
  elliptic_solver.cpp gmres.cpp halo.cpp multigrid.cpp paired_solver.cpp refinement.cpp root_grid.cpp transfer.cpp
  tree.cpp tree_part.cpp route.cpp routes.cpp balance.cpp gathered_levels.cpp refresh.cpp shared_regions.cpp)
target_link_libraries(velia_amr PUBLIC velia_gpu)
