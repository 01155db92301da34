#include "io/output/vtk_files.h"

#include <fmt/format.h>
#include <libdeflate.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkDoubleArray.h>
#include <vtkIntArray.h>
#include <vtkNew.h>
#include <vtkPoints.h>
#include <vtkPolyData.h>
#include <vtkSmartPointer.h>
#include <vtkTypeInt32Array.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLPolyDataWriter.h>
#include <vtkXMLUnstructuredGridWriter.h>
#include <vtkZLibDataCompressor.h>

#include <memory>
#include <memory_resource>
#include <unordered_map>
#include <utility>

#include "core/measure/outlines.h"
#include "io/text_file.h"

namespace velia {
namespace {

template <class Array = vtkDoubleArray>
auto* add_array(vtkFieldData& data, const char* name, std::size_t tuples, int components = 1) {
  vtkNew<Array> array;
  array->SetName(name);
  array->SetNumberOfComponents(components);
  array->SetNumberOfTuples(static_cast<vtkIdType>(tuples));
  data.AddArray(array);
  return array->GetPointer(0);
}

/// meshio reads no LZ4, and zlib itself would take an eighth of a short run. This writes its
/// format. It has no vtkTypeMacro, so that a file names the class that readers know.
class QuickZlib final : public vtkZLibDataCompressor {
 public:
  QuickZlib() {
    if (!deflater_) throw std::bad_alloc();
    InitializeObjectBase();
  }

  std::size_t GetMaximumCompressionSpace(std::size_t size) override {
    return libdeflate_zlib_compress_bound(deflater_.get(), size);
  }

 private:
  std::size_t CompressBuffer(const unsigned char* plain, std::size_t size, unsigned char* packed,
                             std::size_t room) override {
    return libdeflate_zlib_compress(deflater_.get(), plain, size, packed, room);
  }

  static constexpr int kFastestLevel = 1;
  std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> deflater_{
      libdeflate_alloc_compressor(kFastestLevel), libdeflate_free_compressor};
};

/// The file passes through memory, since VTK's writers give no reason when they fail.
void save(vtkXMLWriter& writer, vtkDataSet& data, const Moment& moment,
          const std::filesystem::path& path) {
  *add_array(*data.GetFieldData(), "TimeValue", 1) = moment.time;
  std::copy_n(moment.frame_position.items, 3,
              add_array(*data.GetFieldData(), "frame_position", 1, 3));
  writer.SetInputData(&data);
  writer.SetDataModeToAppended();
  writer.EncodeAppendedDataOff();
  writer.SetCompressor(vtkSmartPointer<QuickZlib>::Take(new QuickZlib));
  writer.WriteToOutputStringOn();
  if (writer.Write() == 0) fail_to_write(path);
  write_text(path, writer.GetOutputString());
}

/// Numbers the corners of cells, so that neighbouring tiles share theirs.
class Corners {
 public:
  Corners(const Layout& layout, const Point<3>& frame_position)
      : layout_(layout), origin_(layout.origin + frame_position) {
    points_->SetDataTypeToDouble();
  }

  /// The numbers of a tile's (width + 1)^dimensions corners.
  std::vector<vtkIdType> of(const LeafTiles::Place& place) {
    constexpr int kBitsPerAxis = 21;
    const int width = tile_width(layout_.dimensions);
    const int shift = layout_.finest_level - place.level;
    std::vector<vtkIdType> numbers(power(width + 1, layout_.dimensions));
    for (std::size_t n = 0; n < numbers.size(); ++n) {
      const Index<3> within = unravel<3>(static_cast<int>(n), width + 1);
      Point<3> point = origin_;
      std::uint64_t key = 0;
      bool is_shared = false;
      for (int axis = 0; axis < layout_.dimensions; ++axis) {
        const int index = (place.position[axis] * width + within[axis]) << shift;
        point[axis] += index * layout_.spacing(layout_.finest_level, axis);
        key = key << kBitsPerAxis | static_cast<std::uint64_t>(index);
        is_shared = is_shared || within[axis] % width == 0;
      }
      const vtkIdType next = points_->GetNumberOfPoints();
      numbers[n] = is_shared ? shared_.try_emplace(key, next).first->second : next;
      if (numbers[n] == next) points_->InsertNextPoint(point.items);
    }
    return numbers;
  }

  [[nodiscard]] vtkPoints* points() const { return points_; }

 private:
  const Layout& layout_;
  Point<3> origin_;
  vtkNew<vtkPoints> points_;
  std::pmr::monotonic_buffer_resource arena_;
  std::pmr::unordered_map<std::uint64_t, vtkIdType> shared_{&arena_};
};

/// Each cell's corners in turn, by their places among those of its tile.
std::vector<int> corners_of_cells(int dimensions) {
  // VTK goes round a quadrilateral, and round the bottom and top of a hexahedron.
  constexpr int kCornerOrder[] = {0, 1, 3, 2, 4, 5, 7, 6};
  const int width = tile_width(dimensions);
  std::vector<int> places;
  for (int n = 0; n < kTileCells; ++n) {
    for (const int corner : std::span(kCornerOrder).first(1U << dimensions))
      places.push_back(ravel(unravel<3>(n, width) + unravel<3>(corner, 2), width + 1));
  }
  return places;
}

void set_cells(vtkUnstructuredGrid& grid, const LeafTiles& leaves, const Layout& layout,
               const Moment& moment) {
  const std::vector<int> places = corners_of_cells(layout.dimensions);
  Corners corners(layout, moment.frame_position);
  vtkNew<vtkTypeInt32Array> connectivity;
  connectivity->SetNumberOfValues(std::ssize(places) * std::ssize(leaves.places));
  int* next = connectivity->GetPointer(0);
  for (const LeafTiles::Place& tile : leaves.places) {
    const std::vector<vtkIdType> numbers = corners.of(tile);
    for (const int place : places) *next++ = static_cast<int>(numbers[place]);
  }
  vtkNew<vtkCellArray> cells;
  cells->SetData(1 << layout.dimensions, connectivity);
  grid.SetPoints(corners.points());
  grid.SetCells(layout.dimensions == 2 ? VTK_QUAD : VTK_HEXAHEDRON, cells);
}

void save_facets(vtkPolyData& surface, std::span<const Facet> facets, const Moment& moment,
                 const std::filesystem::path& path) {
  vtkNew<vtkPoints> points;
  points->SetDataTypeToDouble();
  vtkNew<vtkCellArray> lines;
  vtkNew<vtkCellArray> polygons;
  for (const Facet& facet : facets) {
    vtkCellArray* cells = facet.count > 2 ? polygons.Get() : lines.Get();
    cells->InsertNextCell(facet.count);
    for (int n = 0; n < facet.count; ++n) {
      cells->InsertCellPoint(
          points->InsertNextPoint((facet.vertices[n] + moment.frame_position).items));
    }
  }
  surface.SetPoints(points);
  surface.SetLines(lines);
  surface.SetPolys(polygons);
  save(*vtkNew<vtkXMLPolyDataWriter>(), surface, moment, path);
}

}  // namespace

void write_fields(const std::filesystem::path& path, const LeafTiles& leaves, const Layout& layout,
                  const Moment& moment) {
  vtkNew<vtkUnstructuredGrid> grid;
  set_cells(*grid, leaves, layout, moment);
  vtkCellData& data = *grid->GetCellData();
  const std::size_t count = leaves.cells.size();
  double* fraction = add_array(data, "gas_fraction", count);
  double* velocity = add_array(data, "velocity", count, 3);
  double* pressure = add_array(data, "pressure", count);
  int* level = add_array<vtkIntArray>(data, "level", count);
  double* relative = moment.frame_moves ? add_array(data, "velocity_in_frame", count, 3) : nullptr;
  for (std::size_t n = 0; n < count; ++n) {
    const Sample& sample = leaves.cells[n];
    fraction[n] = sample.gas_fraction;
    pressure[n] = sample.pressure;
    level[n] = leaves.places[n / (count / leaves.places.size())].level;
    std::copy_n(sample.velocity.items, 3, velocity + 3 * n);
    if (relative != nullptr)
      std::copy_n((sample.velocity - moment.frame_velocity).items, 3, relative + 3 * n);
  }
  for (const FieldSamples& field : leaves.fields)
    std::ranges::copy(field.values, add_array(data, field.name.c_str(), count));
  data.SetActiveScalars("gas_fraction");
  data.SetActiveVectors("velocity");
  save(*vtkNew<vtkXMLUnstructuredGridWriter>(), *grid, moment, path);
}

void write_interface(const std::filesystem::path& path, std::vector<Facet> facets,
                     const std::vector<std::string>& fields, int dimensions, const Moment& moment) {
  vtkNew<vtkPolyData> surface;
  double* curvature = add_array(*surface->GetCellData(), "curvature", facets.size());
  if (dimensions == 2) {
    int* numbers = add_array<vtkIntArray>(*surface->GetCellData(), "outline", facets.size());
    const std::vector<Outline> outlines = outlines_of(std::exchange(facets, {}));
    for (int number = 0; number < std::ssize(outlines); ++number) {
      std::ranges::copy(outlines[number].facets, std::back_inserter(facets));
      numbers = std::fill_n(numbers, outlines[number].facets.size(), number);
    }
  }
  std::ranges::transform(facets, curvature, &Facet::curvature);
  for (int field = 0; field < std::ssize(fields); ++field) {
    double* values = add_array(*surface->GetCellData(), fields[field].c_str(), facets.size());
    std::ranges::transform(facets, values, [&](const Facet& facet) { return facet.values[field]; });
  }
  surface->GetCellData()->SetActiveScalars("curvature");
  save_facets(*surface, facets, moment, path);
}

void write_walls(const std::filesystem::path& path, std::span<const WallFacet> walls,
                 const Moment& moment) {
  vtkNew<vtkPolyData> surface;
  std::vector<Facet> facets(walls.size());
  std::ranges::transform(walls, facets.begin(), &WallFacet::facet);
  std::ranges::transform(walls,
                         add_array<vtkIntArray>(*surface->GetCellData(), "solid", walls.size()),
                         &WallFacet::solid);
  save_facets(*surface, facets, moment, path);
}

// The writer of collections is ParaView's, not VTK's.
void write_collection(const std::filesystem::path& path, std::span<const CollectionEntry> entries) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n";
  for (const CollectionEntry& entry : entries) {
    text += fmt::format("    <DataSet timestep=\"{}\" part=\"{}\" file=\"{}\"/>\n", entry.time,
                        entry.part, entry.file);
  }
  write_text(path, text + "  </Collection>\n</VTKFile>\n");
}

}  // namespace velia
