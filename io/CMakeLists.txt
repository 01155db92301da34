find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(VTK REQUIRED COMPONENTS CommonCore CommonDataModel IOXML)

add_library(velia_io
  case_check.cpp case_printer.cpp case_reader.cpp csv_file.cpp document.cpp document_parser.cpp
  output_folder.cpp recorder.cpp summary.cpp text_file.cpp vtk_files.cpp)
target_link_libraries(velia_io
  PUBLIC velia_core
  PRIVATE nlohmann_json::nlohmann_json Threads::Threads tomlplusplus::tomlplusplus ${VTK_LIBRARIES})
