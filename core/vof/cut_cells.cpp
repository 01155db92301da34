#include "core/vof/cut_cells.h"

#include "amr/loops.h"
#include "core/vof/reconstruction.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The centroid of the smaller part lies behind the facet's middle, at the mean depth of its
/// volume.
template <int Dim>
VELIA_DEVICE void set_centroids(const CutView& cuts, const Cell<Dim>& cell, const Plane<Dim>& plane,
                                const Point<Dim>& middle) {
  const double thickness = greater(0.5 - std::abs(plane.offset), kTrace);
  const auto volume = [&](double share) {
    return cut_by(Plane<Dim>{plane.normal, share * thickness - 0.5}, 0).fraction;
  };
  const double small = volume(1);
  const double depth = thickness * mean_on_the_way(volume) / small;
  const int smaller = plane.offset < 0 ? kGas : kLiquid;
  const Point<Dim> centroid =
      middle +
      ((smaller == kGas ? -depth : depth) / dot(plane.normal, plane.normal)) * plane.normal;
  set_vector(cuts.centroid(smaller), cell, centroid);
  set_vector(cuts.centroid(1 - smaller), cell, (-small / (1 - small)) * centroid);
}

template <int Dim>
void place_planes(const Interface<Dim>& interface, const CutView cuts,
                  const CellView<float> offset) {
  const Forest<Dim> forest = interface.tree.view().forest;
  const Wetting<Dim> wetting = interface.wetting();
  const CellView<double> fraction = interface.fraction.view();
  for_each_tile(interface.tree, interface.tree.finest(), "place planes",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  unrolled<Dim>([&](int axis) {
                    spread_cells(site, [&](const Cell<Dim>& cell) {
                      const Face<Dim> place = cell.low_face(axis);
                      cuts.normal.at(place) = cuts.middle.at(place) =
                          cuts.liquid_centroid.at(place) = cuts.gas_centroid.at(place) = 0;
                    });
                  });
                  block::spread_where(
                      [&](int n) { return is_mixed(fraction.in_tile(site.number)[n]); },
                      [&](int n) {
                        const Cell<Dim> cell{&site, n, {}};
                        const Plane<Dim> plane =
                            wetting.tilted(reconstruct(fraction, site, cell.index()), forest, cell);
                        const Point<Dim> middle = edge_crossings(plane).mean();
                        set_vector(cuts.normal, cell, plane.normal);
                        set_vector(cuts.middle, cell, middle);
                        offset.at(cell) = static_cast<float>(plane.offset);
                        set_centroids(cuts, cell, plane, middle);
                      });
                });
}

/// The mean of what the planes on both sides of a face cut from it.
template <int Dim>
VELIA_DEVICE double aperture_between_planes(const TreeView<Dim>& tree, const CutView& cuts,
                                            const CellView<float>& offset, const Face<Dim>& face) {
  double sum = 0;
  int count = 0;
  for (int below = 0; below < 2; ++below) {
    const int address =
        address_through(face.above.site->links, shifted(face.above.index(), face.axis, -below));
    if (tree.tiles[address / kTileCells].kind != TileKind::leaf) continue;
    const Point<Dim> normal = vector_at<Dim>(cuts.normal, address);
    sum += fraction_below(with(normal, face.axis, 0.0),
                          offset[address] + (0.5 - below) * along(normal, face.axis),
                          face.above.taper());
    ++count;
  }
  return sum / greater(count, 1);
}

template <int Dim>
void open_faces(const Interface<Dim>& interface, const CutView cuts, const CellView<float> offset) {
  const TreeView<Dim> tree = interface.tree.view();
  const CellView<double> fraction = interface.fraction.view();
  for_each_tile(
      interface.tree, interface.tree.face_holders(), "open faces",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        unrolled<Dim>([&](auto axis) {
          // A pure cell decides for its faces, and gas before liquid.
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const double most = greater(fraction[cell], fraction[cell.moved(axis, -1)]);
            const double least = lesser(fraction[cell], fraction[cell.moved(axis, -1)]);
            cuts.aperture.at(cell.low_face(axis)) =
                static_cast<float>(block::blend(most == 1, 1.0, block::zero_if(least == 0, 0.5)));
          });
          if (site.tile->level < tree.forest.finest_level) return;
          float* apertures = cuts.aperture.component(axis).in_tile(site.number);
          block::spread_where([&](int n) { return apertures[n] == 0.5F; },
                              [&](int n) {
                                apertures[n] = static_cast<float>(aperture_between_planes(
                                    tree, cuts, offset, Cell<Dim>{&site, n, {}}.low_face(axis)));
                              });
        });
      });
}

/// The interface closes the gas's part of a cell, which gives its area.
template <int Dim>
VELIA_DEVICE void close_cell(const CutView& cuts, const Cell<Dim>& cell, double fraction) {
  const Site<Dim>& site = *cell.site;
  Point<Dim> closing{};
  for (int axis = 0; axis < Dim; ++axis) {
    const CellView<float> apertures = cuts.aperture.component(axis);
    closing[axis] = apertures.at(cell) - apertures.read(site, shifted(cell.index(), axis, 1));
  }
  Point<Dim> normal = vector_at<Dim>(cuts.normal, cell.address());
  if (fraction == 0) {
    normal = sum_of_magnitudes(closing) > 0 ? closing : with(closing, 0, 1.0);
    set_vector(cuts.middle, cell, (-0.5 / dot(normal, normal)) * normal);
    set_vector(cuts.gas_centroid, cell, (-0.5 / dot(normal, normal)) * normal);
  }
  normal = physical_normal(normal, site);
  set_vector(cuts.normal, cell, (1 / norm(normal)) * normal);
  // A speck that reaches no face has an area too.
  const double least = greater(lesser(fraction, 1 - fraction), kTrace) * cell.inverse_spacing(0);
  const double ring =
      site.ring(cell.centre(1) + cuts.middle.component(1).at(cell) * cell.spacing(1));
  cuts.area.at(cell) = static_cast<float>(greater(norm(physical_normal(closing, site)), least) *
                                          site.box * greater(ring, cell.ring() / 2));
}

template <int Dim>
void close_cells(const Interface<Dim>& interface, const CutView cuts) {
  const CellView<double> fraction = interface.fraction.view();
  const Hosts hosts = interface.hosts;
  for_each_tile(
      interface.tree, interface.tree.finest(), "close cut cells",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        spread_cells(site, [&](const Cell<Dim>& cell) {
          float open = 0;
          unrolled<Dim>([&](int axis) {
            open += cuts.aperture[cell.low_face(axis)] + cuts.aperture[cell.high_face(axis)];
          });
          cuts.area.at(cell) =
              static_cast<float>((1 - fraction.at(cell)) * (fraction.at(cell) + open));
        });
        cuts.spread(site,
                    [&](const Cell<Dim>& cell) { close_cell(cuts, cell, fraction.at(cell)); });
        if (!hosts.is_walled(site.number)) return;
        spread_cells(site,
                     [&](const Cell<Dim>& cell) { cuts.area.at(cell) *= hosts.open.at(cell); });
      });
}

}  // namespace

template <int Dim>
void cut(const Interface<Dim>& interface, CutCells<Dim>& cells) {
  const Tree<Dim>& tree = interface.tree;
  const CutView cuts = cells.view();
  place_planes(interface, cuts, cells.offset.view());
  refresh(tree, kBeside.in_band(), cuts.normal, cells.offset.view());
  open_faces(interface, cuts, cells.offset.view());
  refresh(tree, kTouching, cuts.aperture);
  close_cells(interface, cuts);
  refresh(tree, kAround.in_band().of_real(), cuts.area, cuts.normal, cuts.middle,
          cuts.liquid_centroid, cuts.gas_centroid);
}

template void cut(const Interface<2>&, CutCells<2>&);
template void cut(const Interface<3>&, CutCells<3>&);

}  // namespace velia::VELIA_BACKEND
