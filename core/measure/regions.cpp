// Connected regions of the cells that hold any of one fluid. Their sums are in fixed point, and so
// depend on no order.
#include <algorithm>

#include "amr/labels.h"
#include "amr/loops.h"
#include "amr/shared_regions.h"
#include "core/measure/measure.h"
#include "gpu/algorithms.h"

namespace velia::VELIA_BACKEND {
namespace {

/// That fluid's share of each cell.
struct FluidShare {
  CellView<double> fraction;
  Hosts hosts;
  int fluid;

  VELIA_DEVICE double operator[](int address) const {
    return share_of(fluid, fraction[address]) * hosts.open_share(address);
  }
};

template <int Dim>
void connect(const Tree<Dim>& tree, const FluidShare held, const Labels labels) {
  const TreeView<Dim> view = tree.view();
  for_each_cell(tree, tree.real(), "start labels", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    const bool holds = cell.site->tile->kind == TileKind::leaf && held[cell.address()] > 0;
    labels.links[cell.address()] = holds ? cell.address() : -1;
  });
  start_remote_labels(tree, kBeside, labels);
  for_each_tile(tree, tree.leaves(), "join cells", [=] VELIA_KERNEL(const Site<Dim>& site) {
    block::spread_where([&](int n) { return held[site.number * kTileCells + n] > 0; },
                        [&](int n) {
                          const Cell<Dim> cell{&site, n, {}};
                          for (int axis = 0; axis < Dim; ++axis) {
                            const int below =
                                address_through(site.links, shifted(cell.index(), axis, -1));
                            if (view.tiles[below / kTileCells].is_real())
                              labels.join(cell.address(), below);
                          }
                        });
  });
  for_each_seam(tree.queue(), tree.seams(), "join seams", [=] VELIA_KERNEL(const Seam<Dim>& seam) {
    for (int part = 0; part < Seam<Dim>::kParts; ++part)
      labels.join(seam.coarse_cell, seam.fine_cell(part));
  });
}

/// Volume, then its products with the offset from the first cell, and with the velocity.
template <int Dim>
struct RegionSums {
  std::int64_t first;  ///< The address of that cell in the whole tree.
  Point<Dim> start;
  Vec<std::int64_t, 1 + 2 * Dim> sums;
};

/// What one unit of each fixed-point sum stands for.
struct Units {
  double volume;
  double length;
  double speed;
};

template <int Dim>
VELIA_DEVICE Point<Dim> centre_at(const TreeView<Dim>& tree, int address) {
  const Site<Dim> site = tree.site(address / kTileCells);
  return Cell<Dim>{&site, address % kTileCells, {}}.centre();
}

/// Along periodic axes, to the nearest image.
template <int Dim>
VELIA_DEVICE Point<Dim> offset_between(const Forest<Dim>& forest, const Point<Dim>& from,
                                       const Point<Dim>& to) {
  Point<Dim> offset = to - from;
  for (int axis = 0; axis < Dim; ++axis) {
    const double length = forest.far_side(axis) - forest.origin[axis];
    if (forest.periodic[axis]) offset[axis] -= length * std::round(offset[axis] / length);
  }
  return offset;
}

template <int Dim>
void sum_regions(const Flow<Dim>& flow, const FluidShare held, const Labels labels,
                 const int* roots, int count, const Units units, RegionSums<Dim>* regions) {
  const TreeView<Dim> tree = flow.tree.view();
  const FaceView<double> velocity = flow.velocity.view();
  for_each_tile(
      flow.tree, flow.tree.leaves(), "sum regions", [=] VELIA_KERNEL(const Site<Dim>& site) {
        using Sums = GatheredSums<1 + 2 * Dim>;
        Sums sums;
        block::spread_where(
            [&](int n) { return held[site.number * kTileCells + n] > 0; },
            [&](int n) {
              const Cell<Dim> cell{&site, n, {}};
              const int root = labels.root(cell.address());
              RegionSums<Dim>& region = regions[lower_bound(roots, count, root)];
              const double share = held[cell.address()] * cell.volume() / units.volume;
              const Point<Dim> offset = offset_between(tree.forest, region.start, cell.centre());
              typename Sums::Terms terms{std::llround(share)};
              unrolled<Dim>([&](int axis) {
                terms[1 + axis] = std::llround(share * offset[axis] / units.length);
                terms[1 + Dim + axis] =
                    std::llround(share * mean_at(velocity, cell, axis) / units.speed);
              });
              sums.add(region.sums, terms);
            });
        sums.finish();
      });
}

/// Moves each region's starting point to its centroid, and clears its sums.
template <int Dim>
void recentre(Queue& queue, RegionSums<Dim>* regions, int count, double length) {
  launch_items(queue, "recentre regions", count, [=] VELIA_KERNEL(int n) {
    RegionSums<Dim>& region = regions[n];
    const auto volume = static_cast<double>(greater(region.sums[0], std::int64_t{1}));
    for (int axis = 0; axis < Dim; ++axis)
      region.start[axis] += length * static_cast<double>(region.sums[1 + axis]) / volume;
    region.sums = {};
  });
}

template <int Dim>
Region region_of(const RegionSums<Dim>& region, const Units& units, const Layout& layout) {
  const auto volume = static_cast<double>(std::max(region.sums[0], std::int64_t{1}));
  Region result{volume * units.volume, {}, {}};
  for (int axis = 0; axis < (layout.axisymmetric ? 1 : Dim); ++axis) {
    const double centroid =
        region.start[axis] + units.length * static_cast<double>(region.sums[1 + axis]) / volume;
    const double periods = layout.periodic[axis]
                               ? std::floor((centroid - layout.origin[axis]) / layout.size[axis])
                               : 0.0;
    result.centroid[axis] = centroid - periods * layout.size[axis];
    result.velocity[axis] = units.speed * static_cast<double>(region.sums[1 + Dim + axis]) / volume;
  }
  return result;
}

/// Bounds each term, such that no sum reaches 2^60.
constexpr int kBits = 58;

/// The regions, on the device.
template <int Dim>
struct Census {
  Buffer<int> links;
  Buffer<int> roots;
  std::vector<int> listed_roots;  ///< The same on the host.
  Buffer<RegionSums<Dim>> sums;
  Units units;
};

/// Replaces the regions that other ranks hold too by what `merge` makes of all their parts.
template <int Dim, class Merge>
void merge_parts(const SharedRegions& shared, const std::vector<int>& roots,
                 Buffer<RegionSums<Dim>>& sums, const Merge& merge) {
  if (sums.queue().ranks().is_alone()) return;
  std::vector<RegionSums<Dim>> regions = sums.download();
  const auto region_at = [&](int root) -> RegionSums<Dim>& {
    return regions[std::ranges::lower_bound(roots, root) - roots.begin()];
  };
  std::vector<RegionSums<Dim>> parts;
  for (const int root : shared.roots()) parts.push_back(region_at(root));
  shared.merge(sums.queue().ranks(), parts, merge);
  for (std::size_t n = 0; n < parts.size(); ++n) region_at(shared.roots()[n]) = parts[n];
  sums.upload(regions);
}

template <int Dim>
std::int64_t address_in_whole(const Tree<Dim>& tree, int address) {
  return std::int64_t{tree.number_in_whole(address / kTileCells)} * kTileCells +
         address % kTileCells;
}

template <int Dim>
void start_regions(const Tree<Dim>& mesh, const std::vector<int>& listed, const int* roots,
                   Buffer<RegionSums<Dim>>& sums) {
  std::vector<RegionSums<Dim>> first_cells;
  first_cells.reserve(listed.size());
  for (const int root : listed) first_cells.push_back({address_in_whole(mesh, root), {}, {}});
  sums.upload(first_cells);
  RegionSums<Dim>* regions = sums.data();
  const TreeView<Dim> tree = mesh.view();
  launch_items(mesh.queue(), "start regions", static_cast<int>(listed.size()),
               [=] VELIA_KERNEL(int n) { regions[n].start = centre_at(tree, roots[n]); });
}

template <int Dim>
Census<Dim> take_census(const Flow<Dim>& flow, const Bulk& bulk, int fluid) {
  Queue& queue = flow.tree.queue();
  const Layout& layout = flow.tree.layout();
  const int cells = flow.tree.real_size() * kTileCells;
  Buffer<int> links(queue, cells);
  const Labels labels{links.data()};
  const FluidShare held{flow.interface.fraction.view(), flow.interface.hosts, fluid};
  connect(flow.tree, held, labels);
  SharedRegions shared;
  shared.unite(flow.tree, kBeside, labels);

  Buffer<int> root_list(queue, cells);
  int* roots = root_list.data();
  launch_items(queue, "list regions", cells,
               [=] VELIA_KERNEL(int n) { roots[n] = labels.links[n] == n ? n : -1; });
  const int count = drop_negative(queue, roots, cells);

  const std::vector<int> listed = root_list.download(0, count);
  Buffer<RegionSums<Dim>> sums(queue);
  start_regions(flow.tree, listed, roots, sums);
  merge_parts(shared, listed, sums, [](RegionSums<Dim>& own, const RegionSums<Dim>& other) {
    if (other.first < own.first) own = other;
  });

  const double speed = bulk.courant_rate * layout.largest_spacing(0) + bulk.max_speed;
  const Units units{std::ldexp(flow.setup.volume_of(fluid, bulk.gas_volume), -kBits),
                    norm(layout.size), speed > 0 ? speed : 1.0};
  const auto sum_up = [&] {
    sum_regions(flow, held, labels, roots, count, units, sums.data());
    merge_parts(shared, listed, sums, [](RegionSums<Dim>& own, const RegionSums<Dim>& other) {
      own.sums = own.sums + other.sums;
    });
  };
  if (layout.periodic[0] || layout.periodic[1] || layout.periodic[2]) {
    // The first cell is at a region's edge. From its middle, the nearest images are the right ones.
    sum_up();
    recentre(queue, sums.data(), count, units.length);
  }
  sum_up();
  return {std::move(links), std::move(root_list), listed, std::move(sums), units};
}

}  // namespace

template <int Dim>
void remove_fragments(Flow<Dim>& flow, const Bulk& bulk, double share) {
  const Census<Dim> census = take_census(flow, bulk, kGas);
  const Labels labels{census.links.data()};
  const int* roots = census.roots.data();
  const RegionSums<Dim>* regions = census.sums.data();
  const auto count = static_cast<int>(census.sums.size());
  const auto least = static_cast<std::int64_t>(std::ldexp(share, kBits));
  const CellView<double> fraction = flow.interface.fraction.view();
  const FluidShare held{fraction, flow.interface.hosts, kGas};
  for_each_tile(
      flow.tree, flow.tree.leaves(), "remove fragments", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const int first = site.number * kTileCells;
        block::spread_where([&](int n) { return held[first + n] > 0; },
                            [&](int n) {
                              const int region = lower_bound(roots, count, labels.root(first + n));
                              if (regions[region].sums[0] < least) fraction[first + n] = 0;
                            });
      });
  share_with_guests(flow.interface, fraction);
  settle(flow.interface);
  settle(flow);
}

template <int Dim>
std::vector<Region> find_regions(const Flow<Dim>& flow, const Bulk& bulk, int fluid) {
  if (flow.setup.volume_of(fluid, bulk.gas_volume) <= 0) return {};
  const Census<Dim> census = take_census(flow, bulk, fluid);
  // Each is told of by the rank that owns its first cell.
  const std::vector<RegionSums<Dim>> held = census.sums.download();
  std::vector<RegionSums<Dim>> regions;
  for (std::size_t n = 0; n < held.size(); ++n) {
    const int root = census.listed_roots[n];
    if (root < flow.tree.real().count * kTileCells &&
        address_in_whole(flow.tree, root) == held[n].first)
      regions.push_back(held[n]);
  }
  regions = flow.tree.queue().ranks().joined(std::move(regions));
  std::ranges::sort(regions, {}, &RegionSums<Dim>::first);
  std::vector<Region> result;
  result.reserve(regions.size());
  for (const RegionSums<Dim>& region : regions)
    result.push_back(region_of(region, census.units, flow.tree.layout()));
  std::stable_sort(result.begin(), result.end(),
                   [](const Region& a, const Region& b) { return a.volume > b.volume; });
  return result;
}

template void remove_fragments(Flow<2>&, const Bulk&, double);
template void remove_fragments(Flow<3>&, const Bulk&, double);
template std::vector<Region> find_regions(const Flow<2>&, const Bulk&, int);
template std::vector<Region> find_regions(const Flow<3>&, const Bulk&, int);

}  // namespace velia::VELIA_BACKEND
