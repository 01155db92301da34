#include "io/output/vtk_reader.h"

#include <vtkCallbackCommand.h>
#include <vtkCellData.h>
#include <vtkExecutive.h>
#include <vtkIdList.h>
#include <vtkNew.h>
#include <vtkPointSet.h>
#include <vtkXMLPolyDataReader.h>
#include <vtkXMLUnstructuredGridReader.h>

#include "gpu/errors.h"

namespace velia {
namespace {

StoredArray copy_of(vtkDataArray& array) {
  StoredArray copy{array.GetNumberOfComponents(), std::vector<double>(array.GetNumberOfValues())};
  for (vtkIdType n = 0; n < array.GetNumberOfTuples(); ++n)
    array.GetTuple(n, &copy.values[n * copy.components]);
  return copy;
}

std::map<std::string, StoredArray> copy_of(vtkFieldData& data) {
  std::map<std::string, StoredArray> arrays;
  for (int n = 0; n < data.GetNumberOfArrays(); ++n) {
    vtkDataArray* array = data.GetArray(n);
    if (array != nullptr && array->GetName() != nullptr) arrays[array->GetName()] = copy_of(*array);
  }
  return arrays;
}

StoredMesh read_with(vtkXMLReader& reader, const std::filesystem::path& path) {
  // VTK prints an error and goes on, unless something observes it.
  bool has_failed = false;
  vtkNew<vtkCallbackCommand> on_error;
  on_error->SetClientData(&has_failed);
  on_error->SetCallback(
      [](vtkObject*, unsigned long, void* flag, void*) { *static_cast<bool*>(flag) = true; });
  reader.AddObserver(vtkCommand::ErrorEvent, on_error);
  reader.GetExecutive()->AddObserver(vtkCommand::ErrorEvent, on_error);
  reader.SetParserErrorObserver(on_error);
  reader.SetFileName(path.c_str());
  reader.Update();
  vtkPointSet* data = vtkPointSet::SafeDownCast(reader.GetOutputAsDataSet());
  if (has_failed || data == nullptr) throw InputError(path.string() + " is absent or damaged");

  StoredMesh mesh;
  if (data->GetPoints() != nullptr) mesh.points = copy_of(*data->GetPoints()->GetData()).values;
  vtkNew<vtkIdList> corners;
  for (vtkIdType cell = 0; cell < data->GetNumberOfCells(); ++cell) {
    data->GetCellPoints(cell, corners);
    mesh.corners.insert(mesh.corners.end(), corners->begin(), corners->end());
    mesh.offsets.push_back(std::ssize(mesh.corners));
  }
  mesh.cell_data = copy_of(*data->GetCellData());
  mesh.field_data = copy_of(*data->GetFieldData());
  return mesh;
}

}  // namespace

StoredMesh read_vtk(const std::filesystem::path& path) {
  return path.extension() == ".vtu" ? read_with(*vtkNew<vtkXMLUnstructuredGridReader>(), path)
                                    : read_with(*vtkNew<vtkXMLPolyDataReader>(), path);
}

}  // namespace velia
