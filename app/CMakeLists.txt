find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(velia_job job.cpp progress_line.cpp restart.cpp)
target_link_libraries(velia_job PUBLIC velia_cases)

add_executable(velia bench.cpp check.cpp devices.cpp main.cpp run.cpp)
target_link_libraries(velia PRIVATE velia_job CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(velia PRIVATE VELIA_VERSION="${PROJECT_VERSION}")
set_target_properties(velia PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_library(velia_library SHARED library.cpp)
add_library(velia::velia ALIAS velia_library)
target_link_libraries(velia_library PRIVATE velia_job)
target_include_directories(velia_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(velia_library PUBLIC cxx_std_20)
set_target_properties(velia_library PROPERTIES
  OUTPUT_NAME velia EXPORT_NAME velia VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
