add_library(velia_amr layout.cpp)
velia_kernel_sources(velia_amr
  elliptic_solver.cpp gmres.cpp halo.cpp multigrid.cpp paired_solver.cpp refinement.cpp root_grid.cpp transfer.cpp
  tree.cpp)
target_link_libraries(velia_amr PUBLIC velia_gpu)
