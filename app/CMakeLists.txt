find_package(CLI11 REQUIRED)

add_executable(velia check.cpp devices.cpp job.cpp main.cpp progress_line.cpp run.cpp)
target_link_libraries(velia PRIVATE velia_cases CLI11::CLI11)
target_compile_definitions(velia PRIVATE VELIA_VERSION="${PROJECT_VERSION}")
set_target_properties(velia PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
