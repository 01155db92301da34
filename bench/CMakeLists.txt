find_package(benchmark REQUIRED)

add_executable(velia_kernel_benchmarks kernels.cpp)
target_link_libraries(velia_kernel_benchmarks PRIVATE velia_cases benchmark::benchmark)
