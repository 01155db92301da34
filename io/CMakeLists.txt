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
  case/case_check.cpp case/case_printer.cpp case/case_reader.cpp case/key_reader.cpp
  case/key_tables.cpp case/schema.cpp case/toml.cpp output/checkpoint.cpp output/csv_file.cpp
  output/file_lock.cpp output/hdf5_file.cpp output/output_folder.cpp output/recorder.cpp
  output/summary.cpp output/vtk_files.cpp report/html.cpp report/picture.cpp report/report.cpp
  report/scene.cpp text_file.cpp)
velia_in_batches(velia_io)
target_include_directories(velia_io SYSTEM PRIVATE ${hdf5_directories})
target_link_libraries(velia_io
  PUBLIC velia_core
  PRIVATE ${hdf5_libraries} nlohmann_json::nlohmann_json PkgConfig::cairo PNG::PNG Threads::Threads
          tomlplusplus::tomlplusplus ${VTK_LIBRARIES} ZLIB::ZLIB)
