#include "io/case/solid_reader.h"

#include <fmt/format.h>

#include "core/case/expression/spelling.h"
#include "core/run/declarations.h"
#include "core/solids/shapes.h"
#include "gpu/errors.h"
#include "io/case/stl_file.h"
#include "io/text_file.h"

namespace velia {
namespace {

/// From the folder of the file in which the path stands, or else from the current one.
std::filesystem::path path_of_file(const Node& file) {
  const std::filesystem::path written_in = file.where.substr(0, file.where.rfind(':'));
  return std::filesystem::absolute(path_from(written_in.parent_path(), file.text()))
      .lexically_normal();
}

std::string text_of_span(const Span& span, int dimensions) {
  std::string text;
  for (int axis = 0; axis < dimensions; ++axis) {
    text += fmt::format("{}{} from {:.4g} to {:.4g}", axis > 0 ? ", " : "", "xyz"[axis],
                        span.low[axis], span.low[axis] + span.size[axis]);
  }
  return text;
}

/// An STL file has no units, and most are in millimetres.
void check_units(const Case& setup, const ClosedSurface& surface, const Node& table) {
  constexpr double kSuspiciousRatio = 100;
  const Span domain = span_of_domain(setup);
  const double size = norm(surface.extent().size);
  const char* fault = nullptr;
  if (size < setup.mesh.finest) {
    fault = "is smaller than a cell";
  } else if (surface.area_in(region_for(setup, surface)) == 0) {
    fault = "lies nowhere within the domain";
  } else if (size > kSuspiciousRatio * norm(domain.size) && table.find("scale") == nullptr) {
    fault = "is far larger than the domain";
  }
  if (fault == nullptr) return;
  table.require("file").fail(fmt::format(
      "the surface {}: it has {}, and the domain {}. If it is in other units, give scale, such as "
      "0.001 for millimetres, and offset to move it",
      fault, text_of_span(surface.extent(), 3), text_of_span(domain, setup.dimensions())));
}

void load_surface(const Case& setup, const Node& table, Solid& solid) {
  const Node& file = table.require("file");
  TriangleMesh mesh;
  at_node(file, [&] {
    solid.file = path_of_file(file).string();
    const std::string bytes = read_stl_bytes(solid.file);
    const std::string expected = std::exchange(solid.checksum, checksum_of(bytes));
    try {
      if (!expected.empty() && expected != solid.checksum)
        throw InputError("it has changed since this case was written: remove the key 'checksum'");
      mesh = parse_stl(bytes);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", file.text(), error.what()));
    }
  });
  for (Point<3>& vertex : mesh.vertices) vertex = solid.scale * vertex + solid.offset;
  solid.surface = std::make_shared<ClosedSurface>(std::move(mesh));
  check_units(setup, *solid.surface, table);
}

void check_name(const Case& setup, const Solid& solid, const Node& table) {
  constexpr std::size_t kLongest = 40;
  const Node& place = table.find("name") != nullptr ? table.require("name") : table;
  if (names_in(solid.name) != Words{solid.name} || solid.name.size() > kLongest)
    place.fail("this names variables: use up to 40 letters, digits and '_'");
  if (std::ranges::count(setup.solids, solid.name, &Solid::name) > 0)
    place.fail("another solid has this name");
}

}  // namespace

void read_solids(KeyReader& reader, const Node& root, SolidFiles files, Case& setup) {
  const Node* tables = root.find("solid");
  if (tables == nullptr) return;
  if (tables->kind == Node::Kind::table) tables->fail("a solid takes double brackets: [[solid]]");
  for (const Node& table : tables->list()) {
    if (setup.solids.size() == kMostSolids)
      table.fail(fmt::format("a case may have {} solids: join shapes with max", kMostSolids));
    Solid solid;
    solid.name = fmt::format("solid{}", setup.solids.size());
    reader.read(keys_of(solid, setup.dimensions()), table);
    check_name(setup, solid, table);
    if (solid.shape.empty() == (table.find("file") == nullptr))
      table.fail("a solid needs either a shape or a file");
    for (const char* key : {"scale", "offset", "inside", "checksum"}) {
      if (!solid.shape.empty() && table.find(key) != nullptr)
        table.require(key).fail("this is for a solid from a file");
    }
    if (solid.shape.empty() && files == SolidFiles::read) load_surface(setup, table, solid);
    setup.solids.push_back(solid);
  }
}

std::vector<std::filesystem::path> solid_files_of(const Node& root) {
  std::vector<std::filesystem::path> paths;
  const Node* tables = root.find("solid");
  for (const Node& table : tables != nullptr ? tables->children : std::vector<Node>{}) {
    const Node* file = table.kind == Node::Kind::table ? table.find("file") : nullptr;
    if (file != nullptr && file->kind == Node::Kind::text) paths.push_back(path_of_file(*file));
  }
  return paths;
}

}  // namespace velia
