// Bubbles and drops that leave through an outlet.
//
// The side cuts their interface off, and heights near it see a mirror image: a kink, whose
// curvature would throw the fluid about. So each connected region of a fluid that does not belong
// beyond the side takes, in the last rows, one curvature: the mean of its interface
// over about one radius. That of the row before them would let a neck there close itself.
#include "amr/family.h"
#include "amr/loops.h"
#include "amr/shared_sums.h"
#include "core/flow/flow.h"
#include "core/flow/pieces.h"
#include "core/vof/heights.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The first whose heights do not reach the side, from zero. It is the last of a 3D tile.
constexpr int kSampledRow = 3;

/// One fluid's cells near the outlets.
template <int Dim>
struct Approach {
  TreeView<Dim> tree;
  std::uint32_t outlets;
  int fluid;
  CellView<double> fraction;
  Passages passages;

  [[nodiscard]] VELIA_DEVICE bool touches(int tile) const {
    bool found = false;
    unrolled<2 * Dim>([&](int side) {
      found = found || (has_bit(outlets, side) &&
                        tree.forest.is_last(tree.tiles[tile], side / 2, side % 2 == 1));
    });
    return found;
  }

  /// Its distance from the nearest outlet.
  [[nodiscard]] VELIA_DEVICE int row(const Cell<Dim>& cell) const {
    int nearest = kWidth<Dim>;
    unrolled<2 * Dim>([&](int side) {
      const bool high = side % 2 == 1;
      const int index = cell.index(side / 2);
      if (has_bit(outlets, side) && tree.forest.is_last(*cell.site->tile, side / 2, high))
        nearest = lesser(nearest, high ? kWidth<Dim> - 1 - index : index);
    });
    return nearest;
  }

  /// From the rows that are evened.
  [[nodiscard]] VELIA_DEVICE double distance(const Cell<Dim>& cell) const {
    double nearest = 1e300;
    unrolled<2 * Dim>([&](int side) {
      const int axis = side / 2;
      const double place = side % 2 == 1 ? tree.forest.far_side(axis) : tree.forest.origin[axis];
      if (has_bit(outlets, side))
        nearest =
            lesser(nearest, std::abs(cell.centre(axis) - place) - kSampledRow * cell.spacing(axis));
    });
    return nearest;
  }

  [[nodiscard]] VELIA_DEVICE double share(int address) const {
    return fluid == kGas ? fraction[address] : 1 - fraction[address];
  }

  /// The cell across a face, or the coarser one that covers it. -1 if there is none such.
  [[nodiscard]] VELIA_DEVICE int across(const Cell<Dim>& cell, int side) const {
    int address = address_of(cell.moved(side / 2, side % 2 == 1 ? 1 : -1));
    const Tile<Dim>& tile = tree.tiles[address / kTileCells];
    if (tile.kind == TileKind::halo)
      address = start_in_parent(tile) + covering<Dim>(address % kTileCells);
    const int found = address / kTileCells;
    return tree.tiles[found].kind == TileKind::leaf && touches(found) ? address : -1;
  }
};

/// Runs `kernel(cell)` on the cells of the leaves that touch an outlet.
template <int Dim, class Kernel>
void for_each_near(const Tree<Dim>& tree, const Tiles tiles, const Approach<Dim> approach,
                   const char* name, const Kernel kernel) {
  launch_blocks(tree.queue(), name, tiles.count, [=] VELIA_KERNEL(int number) {
    if (!approach.touches(tiles[number])) return;
    const Site<Dim> site = approach.tree.site(tiles[number]);
    block::spread_where(
        [&](int n) {
          return approach.row(Cell<Dim>{&site, n, {}}) <= kSampledRow;
        },
        [&](int n) {
          kernel(Cell<Dim>{&site, n, {}});
        });
  });
}

template <int Dim>
void label_passages(const Tree<Dim>& tree, const Approach<Dim> approach,
                    LabelStorage<PassageSums>& storage) {
  const Labels labels = approach.passages.labels;
  const Tiles leaves = tree.leaves();
  launch_blocks(tree.queue(), "start passages", leaves.count, [=] VELIA_KERNEL(int number) {
    if (!approach.touches(leaves[number])) return;
    const Site<Dim> site = approach.tree.site(leaves[number]);
    spread_cells(site, [&](const Cell<Dim>& cell) {
      const bool holds = approach.row(cell) <= kSampledRow && approach.share(cell.address()) > 0;
      labels.links[cell.address()] = holds ? cell.address() : -1;
    });
  });
  start_remote_labels(tree, kBeside, labels);
  for_each_near(tree, leaves, approach, "join passages", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    if (approach.share(cell.address()) == 0) return;
    VELIA_KEEP_ROLLED
    for (int side = 0; side < 2 * Dim; ++side) {
      if (const int other = approach.across(cell, side); other >= 0)
        labels.join(cell.address(), other);
    }
  });
  unite_labels(tree, kBeside, storage);
  launch_items(tree.queue(), "list passages", leaves.count, [=] VELIA_KERNEL(int number) {
    if (approach.touches(leaves[number])) approach.passages.list(leaves[number]);
  });
}

VELIA_DEVICE void add_to(PassageSums& region, int sum, double value) {
  atomic_add(region.sums[sum], std::llrint(Passages::kUnit * value));
}

/// What the row beside one side tells of each region.
template <int Dim>
void survey_section(Flow<Dim>& flow, const Approach<Dim> approach, const Edge edge, double speed) {
  const Formula& formula = gas_beyond(flow.setup, edge.side);
  const Expression gas = flow.library.load(formula, Scope::position);
  // The starting gas was placed on the mesh, and moves with it.
  const bool is_on_mesh = flow.setup.boundary.at(edge.side).gas.empty();
  const Point<3> moved = flow.library.variables().vector(slot::kFramePosition);
  const Point<Dim> shift = resized<Dim>(is_on_mesh ? moved : Point<3>{});
  const CellView<double> velocity = flow.velocity.view().component(edge.axis());
  for_each_edge_cell(
      flow.tree, flow.tree.leaves(), edge, "survey section",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const double share = approach.share(address_of(cell));
        PassageSums* region = share > 0 ? approach.passages.of(address_of(cell)) : nullptr;
        if (region == nullptr) return;
        if ((gas.at(cell.centre() - shift) > 0) == (approach.fluid == kGas))
          atomic_add(region->lasting_cells, 1);
        const int levels = approach.tree.forest.finest_level - cell.site->tile->level;
        const double section = std::ldexp(share, (Dim - 1) * levels);
        const double leaving = edge.outward() * velocity[address_of(edge.face(cell).above)] / speed;
        add_to(*region, PassageSums::kSection, section);
        add_to(*region, leaving > 0 ? PassageSums::kOutflow : PassageSums::kInflow,
               section * lesser(std::abs(leaving), 1.0));
      });
}

/// The tension in each interfacial cell.
struct LocalTension {
  CellView<double> varying;
  double uniform;

  VELIA_DEVICE double operator[](int address) const {
    return varying.data != nullptr ? varying[address] : uniform;
  }
};

template <int Dim>
void sum_over_pieces(Flow<Dim>& flow, const Approach<Dim> approach, const LocalTension tension) {
  const Pieces<Dim> pieces{flow.pieces.view(), approach.tree};
  const CellView<float> curvature = flow.interface.curvature.view();
  const int* active = flow.interface.active.data();
  for_each_tile(
      flow.tree, flow.tree.finest(), "sum curvature", [=] VELIA_KERNEL(const Site<Dim>& site) {
        if (active[site.number] == 0) return;
        pieces.spread(site, [&](const Cell<Dim>& cell) {
          const int own = cell.address();
          PieceSums<Dim>* piece = approach.row(cell) < kSampledRow ? nullptr : pieces.of(own);
          if (piece == nullptr) return;
          const double bends = approach.distance(cell) * curvature[own];
          const double weight = Passages::kUnit * approach.share(own) * (1 - approach.share(own)) /
                                square(1 + square(bends));
          const double capillary = tension[own] * curvature[own] / approach.passages.pressure_unit;
          atomic_add(piece->capillary[0], std::llrint(weight * capillary));
          atomic_add(piece->capillary[1], std::llrint(weight));
        });
      });
  add_up(flow.tree, flow.pieces);
}

template <int Dim>
void sum_jumps(Flow<Dim>& flow, const Approach<Dim> approach, const LocalTension tension,
               double speed) {
  const FaceView<double> velocity = flow.velocity.view();
  const CellView<float> curvature = flow.interface.curvature.view();
  const CellView<double> jump = flow.interface.jump.view();
  const CellView<double> earlier = flow.interface.earlier.view();
  const CellView<double> pressure = flow.pressure.view();
  const Pieces<Dim> pieces{flow.pieces.view(), approach.tree};
  const bool has_pieces = flow.setup.fluids.surface_tension > 0;
  refresh(flow.tree, kBeside, pressure);
  for_each_near(
      flow.tree, flow.tree.finest(), approach, "sum passages",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const int own = cell.address();
        const double weight = approach.share(own) * (1 - approach.share(own));
        PassageSums* region = approach.share(own) > 0 ? approach.passages.of(own) : nullptr;
        if (region == nullptr) return;
        add_to(*region, PassageSums::kVolume, approach.share(own));
        unrolled<Dim>([&](int axis) {
          add_to(*region, PassageSums::kMomentum + axis,
                 approach.share(own) * mean_at(velocity, cell, axis) / speed);
        });
        if (weight == 0) return;
        const double capillary = tension[own] * curvature[own];
        const double gravity = jump[own] - capillary;
        const auto add_mean = [&](int sum, double weighted, double weights) {
          add_to(*region, sum, weighted / approach.passages.pressure_unit);
          add_to(*region, sum + 1, weights);
        };
        const int row = approach.row(cell);
        const PieceSums<Dim>* piece = has_pieces ? pieces.of(own) : nullptr;
        if (piece != nullptr && piece->capillary[1] > 0) {
          const auto weights = static_cast<double>(piece->capillary[1]);
          const double trust = weight * lesser(weights / Passages::kUnit, 1.0);
          add_to(*region, PassageSums::kCapillary,
                 trust * static_cast<double>(piece->capillary[0]) / weights);
          add_to(*region, PassageSums::kCapillaryWeight, trust);
        }
        if (row == kSampledRow) return;
        if (row == 0) add_mean(PassageSums::kGravity, weight * gravity, weight);
        // The jump that fits the last step's pressure best.
        VELIA_KEEP_ROLLED
        for (int side = 0; side < 2 * Dim; ++side) {
          const int other = approach.across(cell, side);
          if (other < 0) continue;
          const double rise = earlier[other] - earlier[own];
          add_mean(PassageSums::kStanding,
                   rise * (pressure[other] - pressure[own] - gravity * rise), square(rise));
        }
      });
}

// Nothing would hold that stretch of the interface in place, and the rest would flutter on it. So a
// friction, as large as a step can bear, keeps it moving with its region.
template <int Dim>
void even_curvature(Flow<Dim>& flow, const Approach<Dim> approach, const LocalTension tension,
                    const Step& step) {
  constexpr double kBearable = 0.3;
  const Case::Fluids& fluids = flow.setup.fluids;
  const double most_friction = kBearable * (fluids.liquid.density + fluids.gas.density) *
                               flow.tree.layout().finest_spacing() / step.dt;
  const double speed = step.speed;
  const CellView<double> from_heights = flow.interface.scratch.view();
  const CellView<float> curvature = flow.interface.curvature.view();
  const CellView<double> jump = flow.interface.jump.view();
  const FaceView<double> velocity = flow.velocity.view();
  for_each_near(
      flow.tree, flow.tree.finest(), approach, "even curvature",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        // A slip of a quarter of the speed costs the whole capillary jump.
        constexpr double kStiffness = 4;
        const int own = cell.address();
        if (!is_mixed(approach.share(own))) return;
        // A curvature that was borrowed from these rows would feed on its own error.
        if (approach.row(cell) == kSampledRow && from_heights[own] != kNoHeights) return;
        const PassageSums* region = approach.passages.passing(own);
        if (region == nullptr || tension[own] == 0) return;
        const double capillary = approach.passages.capillary_jump(*region);
        const Point<Dim> normal = physical_normal(
            youngs_normal<Dim>(Neighbourhood<Dim>(approach.fraction, *cell.site, cell.index())),
            *cell.site);
        const auto volume =
            static_cast<double>(greater(region->sums[PassageSums::kVolume], std::int64_t{1}));
        double swelling = 0;
        unrolled<Dim>([&](int axis) {
          const double mean =
              speed * static_cast<double>(region->sums[PassageSums::kMomentum + axis]) / volume;
          swelling +=
              (mean_at(velocity, cell, axis) - mean) * normal[axis] / greater(norm(normal), 1e-100);
        });
        const double friction = lesser(most_friction, kStiffness * std::abs(capillary) / speed);
        jump[own] += capillary - tension[own] * curvature[own] + friction * swelling;
        curvature[own] = static_cast<float>(capillary / tension[own]);
      });
}

/// A frame that follows a nose is for a bubble that goes on beyond the side.
bool may_pass(const Case& setup, const Surroundings& surroundings, const Step& step, int fluid) {
  if (setup.frame.follow == Follow::nose || setup.fluids.has_fixed_interface) return false;
  if (!step.has_gas || (fluid == kGas && !step.gas_may_leave)) return false;
  return std::ranges::any_of(surroundings.outlets, [&](const Surroundings::Outlet& outlet) {
    return outlet.has.at(1 - fluid);
  });
}

}  // namespace

template <int Dim>
void find_passing_regions(Flow<Dim>& flow, const Step& step) {
  const Tree<Dim>& tree = flow.tree;
  const Case::Fluids& fluids = flow.setup.fluids;
  Outlets& outlets = flow.outlets;
  const double head = std::abs(fluids.liquid.density - fluids.gas.density) * norm(fluids.gravity) *
                      norm(flow.setup.domain.size);
  const double largest = fluids.surface_tension / tree.layout().finest_spacing() + head;
  const bool varies = flow.terms.tension != nullptr;
  const LocalTension tension{varies ? flow.terms.tension->view() : CellView<double>{},
                             fluids.surface_tension};
  outlets.passages = {};
  outlets.has_impedance = false;
  bool has_summed = false;
  for (const int fluid : {kLiquid, kGas}) {
    if (!may_pass(flow.setup, outlets.surroundings, step, fluid)) continue;
    if (!std::exchange(outlets.is_sized.at(fluid), true)) {
      outlets.regions.at(fluid).resize(tree, 0);
      clear_labels(tree.queue(), tree.real(), outlets.regions.at(fluid).view().labels);
      if (fluids.surface_tension > 0 || varies) outlets.impedance.resize(tree.size());
    }
    outlets.passages[fluid] = {outlets.regions.at(fluid).view(), true, largest > 0 ? largest : 1.0};
    outlets.has_impedance = fluids.surface_tension > 0;
    const Approach<Dim> approach{tree.view(), flow.boundaries.outlets(), fluid,
                                 flow.interface.fraction.view(), outlets.passages[fluid]};
    label_passages(tree, approach, outlets.regions.at(fluid));
    for (int side = 0; side < 2 * Dim; ++side) {
      if (has_bit(approach.outlets, side)) survey_section(flow, approach, {side}, step.speed);
    }
    if (fluids.surface_tension > 0 && !std::exchange(has_summed, true))
      sum_over_pieces(flow, approach, tension);
    sum_jumps(flow, approach, tension, step.speed);
    add_up(tree, outlets.regions.at(fluid));
    if (fluids.surface_tension > 0) even_curvature(flow, approach, tension, step);
  }
}

template void find_passing_regions(Flow<2>&, const Step&);
template void find_passing_regions(Flow<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND
