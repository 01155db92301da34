find_package(HDF5 REQUIRED COMPONENTS C)
set(hdf5_directories ${HDF5_C_INCLUDE_DIRS})
set(hdf5_libraries ${HDF5_C_LIBRARIES})
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(cairo REQUIRED IMPORTED_TARGET cairo)
find_package(PNG REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(VTK REQUIRED COMPONENTS CommonCore CommonDataModel IOCore IOXML)
find_package(ZLIB REQUIRED)

add_library(velia_io
  case_check.cpp case_heat.cpp case_printer.cpp case_reader.cpp checkpoint.cpp csv_file.cpp document.cpp
  document_parser.cpp hdf5_file.cpp html.cpp output_folder.cpp picture.cpp recorder.cpp report.cpp
  scene.cpp summary.cpp text_file.cpp vtk_files.cpp
            file_lock.cpp study/findings.cpp study/journal.cpp study/study_file.cpp study/study_report.cpp)
target_include_directories(velia_io SYSTEM PRIVATE ${hdf5_directories})
target_link_libraries(velia_io
  PUBLIC velia_core
  PRIVATE ${hdf5_libraries} nlohmann_json::nlohmann_json PkgConfig::cairo PNG::PNG Threads::Threads
          tomlplusplus::tomlplusplus ${VTK_LIBRARIES} ZLIB::ZLIB)
