# cmake -S . -B build -DCMAKE_PREFIX_PATH=WHERE_VELIA_IS && cmake --build build
cmake_minimum_required(VERSION 3.22)
project(velia_example LANGUAGES CXX)

if(NOT TARGET velia::velia)
  find_package(velia REQUIRED)
endif()

add_executable(own_event own_event.cpp)
target_link_libraries(own_event PRIVATE velia::velia)
