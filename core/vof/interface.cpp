#include "core/vof/interface.h"

#include "amr/halo.h"
#include "amr/loops.h"
#include "core/vof/band.h"
#include "gpu/algorithms.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
VELIA_DEVICE Facet facet_of(const Plane<Dim>& plane, const Cell<Dim>& cell) {
  Crossings<Dim> polygon = edge_crossings(plane);
  order_around(polygon, plane.normal);
  Facet facet{};
  facet.count = polygon.count;
  for (int n = 0; n < polygon.count; ++n)
    facet.vertices[n] = resized<3>(physical_point(cell, polygon.points[n]));
  return facet;
}

}  // namespace

template <int Dim>
Interface<Dim>::Interface(const Tree<Dim>& mesh)
    : tree(mesh),
      inflow(mesh.queue()),
      fraction(mesh.queue()),
      earlier(mesh.queue()),
      scratch(mesh.queue()),
      curvature(mesh.queue()),
      jump(mesh.queue()),
      active(mesh.queue()),
      continued(mesh.queue()),
      gains(mesh.queue()) {}

template <int Dim>
Wetting<Dim> Interface<Dim>::wetting() const {
  Wetting<Dim> result{cotangents, angled_sides, local_sides, {}};
  for (int axis = 0; axis < Dim; ++axis) {
    if (local_cotangents[axis] != nullptr) result.local[axis] = local_cotangents[axis]->view();
  }
  return result;
}

template <int Dim>
void settle(Interface<Dim>& interface) {
  const Tree<Dim>& tree = interface.tree;
  restrict_cells(tree, interface.fraction.view());
  inject_into_halos(tree, interface.fraction.view());
  mirror_into(tree, tree.boundaries(), interface.fraction.view());
  resize_around_fraction(interface);
}

template <int Dim>
void sharpen(Interface<Dim>& interface) {
  const TreeView<Dim> tree = interface.tree.view();
  const CellView<double> fraction = interface.fraction.view();
  for_each_cell(
      interface.tree, interface.tree.finest(), "sharpen", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        if (!is_mixed(fraction.at(cell))) return;
        Index<Dim> index = corner_in_parent(*cell.site->tile);
        Point<Dim> centre{};
        for (int axis = 0; axis < Dim; ++axis) {
          index[axis] += cell.index(axis) / 2;
          centre[axis] = cell.index(axis) % 2 == 0 ? -0.25 : 0.25;
        }
        const Plane<Dim> plane = reconstruct(fraction, tree.site(cell.site->tile->parent), index);
        fraction.at(cell) = fraction_below(0.5 * plane.normal,
                                           plane.offset - dot(plane.normal, centre), cell.taper());
      });
  settle(interface);
}

template <int Dim>
void resize_around_fraction(Interface<Dim>& interface) {
  const Tree<Dim>& tree = interface.tree;
  const auto copy_into = [&](CellField<double>& copy) {
    copy.resize(tree.size_with_columns());
    copy.copy_from(interface.fraction);
  };
  if (tree.is_cut()) {
    copy_into(interface.earlier);
    std::swap(interface.fraction, interface.earlier);
    refresh(tree, kColumns, interface.fraction.view());
  }
  copy_into(interface.earlier);
  copy_into(interface.scratch);
  interface.curvature.resize(tree.size());
  interface.jump.resize(tree.size());
  if (interface.fed_sides != 0) interface.inflow.resize(tree.size());
  interface.active.resize(tree.real().count);
}

template <int Dim>
void mark_band(const Interface<Dim>& interface, const SplitMarks<Dim> marks) {
  const CellView<double> fraction = interface.fraction.view();
  const Hosts hosts = interface.hosts;
  for_each_tile(interface.tree, interface.tree.finest(), "mark band",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  std::uint32_t required = 0;
                  spread_interfacial(fraction, hosts, site, [&](const Cell<Dim>& cell) {
                    for (int link = 0; link < kLinks<Dim>; ++link) {
                      if (has_bit(required, link) ||
                          !is_near(cell.index(), link_direction<Dim>(link), kBandMargin))
                        continue;
                      marks.require(site.number, link_direction<Dim>(link));
                      required |= 1U << link;
                    }
                  });
                });
}

template <int Dim>
std::vector<Facet> list_facets(const Interface<Dim>& interface,
                               const std::vector<CellView<double>>& values) {
  const Tree<Dim>& tree = interface.tree;
  const Tiles band = tree.finest();
  const CellView<double> fraction = interface.geometry();
  const Hosts hosts = interface.hosts;
  const Buffer<int> addresses(tree.queue(), static_cast<std::size_t>(band.count) * kTileCells);
  int* address = addresses.data();
  for_each_cell(tree, band, "find facets", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    const int own = cell.address();
    const bool holds_facet =
        is_interfacial(fraction, cell) && fraction[cell] > 0 && hosts.open_share(own) > 0;
    address[own - band.first * kTileCells] = holds_facet ? own : -1;
  });
  const int count = drop_negative(tree.queue(), address, static_cast<int>(addresses.size()));

  const Buffer<Facet> buffer(tree.queue(), count);
  Facet* facets = buffer.data();
  const TreeView<Dim> view = tree.view();
  const Wetting<Dim> wetting = interface.wetting();
  const CellView<float> curvature = interface.curvature.view();
  if (values.size() > Facet::kMostValues) throw std::length_error("too many fields on the facets");
  Vec<CellView<double>, Facet::kMostValues> fields{};
  std::ranges::copy(values, fields.items);
  launch_items(tree.queue(), "cut facets", count, [=] VELIA_KERNEL(int n) {
    const Site<Dim> site = view.site(address[n] / kTileCells);
    const Cell<Dim> cell{&site, address[n] % kTileCells, {}};
    facets[n] = facet_of(
        wetting.tilted(reconstruct(fraction, site, cell.index()), view.forest, cell), cell);
    facets[n].curvature = curvature[address[n]];
    for (int field = 0; field < Facet::kMostValues; ++field)
      facets[n].values[field] = fields[field].data != nullptr ? fields[field][address[n]] : 0.0;
  });
  return buffer.download();
}

#define VELIA_INSTANTIATE(Dim)                                     \
  template struct Interface<Dim>;                                  \
  template void sharpen(Interface<Dim>&);                          \
  template void resize_around_fraction(Interface<Dim>&);           \
  template void settle(Interface<Dim>&);                           \
  template void mark_band(const Interface<Dim>&, SplitMarks<Dim>); \
  template std::vector<Facet> list_facets(const Interface<Dim>&,   \
                                          const std::vector<CellView<double>>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND
