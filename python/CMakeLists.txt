# The extension module of the Python package. pyproject.toml says how pip builds it.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(velia_python NB_SUPPRESS_WARNINGS NOMINSIZE
  bindings/documents.cpp bindings/meshes.cpp bindings/models.cpp bindings/module.cpp bindings/runs.cpp)
velia_in_batches(velia_python)
target_link_libraries(velia_python PRIVATE velia_commands)
target_compile_definitions(velia_python PRIVATE VELIA_VERSION="${PROJECT_VERSION}")
set_target_properties(velia_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY velia INSTALL_RPATH_USE_LINK_PATH ON)
# The library's own sources are not held to this project's warnings.
target_compile_options(nanobind-static PRIVATE -w)
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

if(SKBUILD)
  install(TARGETS velia_python DESTINATION velia)
  velia_install_cases(velia)
else()
  # With these links, PYTHONPATH=build/python imports the package as it is being edited.
  file(GLOB sources CONFIGURE_DEPENDS velia/*.py)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/velia)
  foreach(source ${sources} ${PROJECT_SOURCE_DIR}/cases)
    get_filename_component(name ${source} NAME)
    file(CREATE_LINK ${source} ${CMAKE_CURRENT_BINARY_DIR}/velia/${name} SYMBOLIC)
  endforeach()
endif()
