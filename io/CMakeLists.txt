find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
set(hdf5_directories ${HDF5_C_INCLUDE_DIRS})
set(hdf5_libraries ${HDF5_C_LIBRARIES})
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(cairo REQUIRED IMPORTED_TARGET cairo)
pkg_check_modules(deflate REQUIRED IMPORTED_TARGET libdeflate)
pkg_check_modules(turbojpeg REQUIRED IMPORTED_TARGET libturbojpeg)
find_package(PNG REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(VTK REQUIRED COMPONENTS CommonCore CommonDataModel IOCore IOXML)
find_package(ZLIB REQUIRED)

add_library(velia_io
  case/case_check.cpp case/case_printer.cpp case/case_reader.cpp case/key_reader.cpp
  case/key_tables.cpp case/overrides.cpp case/schema.cpp case/slips.cpp case/solid_reader.cpp
  case/stl_file.cpp case/toml.cpp
  case/variable_check.cpp output/checkpoint.cpp output/csv_file.cpp
  output/folder_claim.cpp output/hdf5_file.cpp output/output_folder.cpp output/recorder.cpp
  output/summary.cpp output/vtk_files.cpp output/vtk_reader.cpp report/html.cpp report/picture.cpp report/report.cpp
  report/scene.cpp report/canvas.cpp report/film.cpp report/plot.cpp
  report/surface_picture.cpp text_file.cpp)
velia_in_batches(velia_io)
target_include_directories(velia_io SYSTEM PRIVATE ${hdf5_directories})
target_link_libraries(velia_io
  PUBLIC velia_core
  PRIVATE ${hdf5_libraries} nlohmann_json::nlohmann_json PkgConfig::cairo PkgConfig::turbojpeg
          PkgConfig::deflate PNG::PNG Threads::Threads
          tomlplusplus::tomlplusplus ${VTK_LIBRARIES} ZLIB::ZLIB)
