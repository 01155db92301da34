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
  case/case_check.cpp case/case_heat.cpp case/case_printer.cpp case/case_reader.cpp output/checkpoint.cpp output/csv_file.cpp ../core/case/document.cpp
  case/document_parser.cpp output/hdf5_file.cpp report/html.cpp output/output_folder.cpp report/picture.cpp output/recorder.cpp report/report.cpp
  report/scene.cpp output/summary.cpp text_file.cpp output/vtk_files.cpp
            output/file_lock.cpp ../study/findings.cpp ../study/journal.cpp ../study/study_file.cpp ../study/study_report.cpp)
target_include_directories(velia_io SYSTEM PRIVATE ${hdf5_directories})
target_link_libraries(velia_io
  PUBLIC velia_core
  PRIVATE ${hdf5_libraries} nlohmann_json::nlohmann_json PkgConfig::cairo PNG::PNG Threads::Threads
          tomlplusplus::tomlplusplus ${VTK_LIBRARIES} ZLIB::ZLIB)
