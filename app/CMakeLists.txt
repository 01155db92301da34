find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(velia_commands OBJECT
  bench.cpp bench_scaling.cpp check.cpp command_line.cpp devices.cpp interruption.cpp model.cpp run.cpp study.cpp)
target_link_libraries(velia_commands PUBLIC velia_study PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(velia_commands PRIVATE VELIA_VERSION="${PROJECT_VERSION}")
velia_in_batches(velia_commands)

add_executable(velia main.cpp)
target_link_libraries(velia PRIVATE velia_commands)
set_target_properties(velia PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_library(velia_library SHARED library.cpp)
add_library(velia::velia ALIAS velia_library)
target_link_libraries(velia_library PRIVATE velia_cases)
target_include_directories(velia_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(velia_library PUBLIC cxx_std_20)
set_target_properties(velia_library PROPERTIES
  OUTPUT_NAME velia EXPORT_NAME velia VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
