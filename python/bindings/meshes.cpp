// Stored fields and interfaces, as arrays.
#include "core/measure/outlines.h"
#include "io/output/vtk_reader.h"
#include "python/bindings/bindings.h"

namespace velia::python {
namespace {

/// The two ends of each facet of a 2D interface.
using Segments = nb::ndarray<const double, nb::shape<-1, 2, 3>, nb::device::cpu>;

nb::dict arrays_of(std::map<std::string, StoredArray>& stored) {
  nb::dict arrays;
  for (auto& [name, array] : stored)
    arrays[text_of(name)] = array_of(std::move(array.values), array.components);
  return arrays;
}

nb::tuple read_mesh(const std::filesystem::path& path) {
  StoredMesh mesh;
  {
    const nb::gil_scoped_release released;
    mesh = read_vtk(path);
  }
  return nb::make_tuple(array_of(std::move(mesh.points), 3), array_of(std::move(mesh.corners)),
                        array_of(std::move(mesh.offsets)), arrays_of(mesh.cell_data),
                        arrays_of(mesh.field_data));
}

nb::list join_segments(const Segments& segments, bool oriented) {
  std::vector<Facet> facets(segments.shape(0));
  for (std::size_t n = 0; n < facets.size(); ++n) {
    facets[n].count = 2;
    for (int end = 0; end < 2; ++end)
      facets[n].vertices[end] = {segments(n, end, 0), segments(n, end, 1), 0};
  }
  nb::list curves;
  for (const Outline& outline : outlines_of(facets, oriented)) {
    std::vector<double> places;
    for (const Point<3>& point : outline.points) places.insert(places.end(), {point[0], point[1]});
    curves.append(array_of(std::move(places), 2));
  }
  return curves;
}

}  // namespace

void bind_meshes(nb::module_& module) {
  module.def("read_mesh", read_mesh);
  module.def("outlines", join_segments);
}

}  // namespace velia::python
