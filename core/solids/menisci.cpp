// Heights and normals read a copy of the gas fraction that goes on into the solids. Near a contact
// line it follows the menisci that are fitted in the first row, so that a wrong angle shows as a
// kink, which the tension pulls straight. Elsewhere a solid is like the fluid that lies on it.
#include "core/solids/menisci.h"

#include "amr/halo.h"
#include "amr/loops.h"
#include "core/solids/shore.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct StoredMenisci {
  int* has_line;
  CellView<float> weight;  ///< Zero in a cell that has none.
  FaceView<float> foot;
  FaceView<float> normal;
  FaceView<float> up;
  FaceView<float> bends;

  [[nodiscard]] VELIA_DEVICE bool has_line_around(const Site<Dim>& site) const {
    int count = 0;
    for (int link = 0; link < kLinks<Dim>; ++link) count += has_line[site.links[link]];
    return count > 0;
  }

  VELIA_DEVICE void set(const Cell<Dim>& cell, const Meniscus<Dim>& shape) const {
    set_vector(foot, cell, shape.foot);
    set_vector(normal, cell, shape.normal);
    set_vector(up, cell, shape.up);
    bends.component(0).at(cell) = static_cast<float>(shape.bend);
    bends.component(1).at(cell) = static_cast<float>(shape.bend_along);
  }

  [[nodiscard]] VELIA_DEVICE Meniscus<Dim> at(int address) const {
    return {vector_at<Dim>(foot, address), vector_at<Dim>(normal, address),
            vector_at<Dim>(up, address), bends.component(0)[address], bends.component(1)[address]};
  }
};

namespace {

template <int Dim>
VELIA_DEVICE_COLD void fit_in(const Shore<Dim>& shore, const StoredMenisci<Dim>& stored,
                              const Cell<Dim>& cell) {
  constexpr double kOnFace = 1e-6;  // The weight of an interface that lies on one.
  if (shore.law_at(cell).wetting_fluid >= 0 || !shore.hosts.sees_guest(cell)) return;
  const double presence = shore.presence_of_line(cell);
  const Point<Dim> to_liquid = youngs_slope(shore.fraction, cell);
  if (presence == 0 || norm(square_to(unit(shore.walls.slope(cell)), to_liquid)) == 0) return;
  stored.set(cell, shore.meniscus_in(cell, to_liquid));
  const double own = shore.fraction.at(cell);
  stored.weight.at(cell) = static_cast<float>(presence * (own * (1 - own) + kOnFace));
}

/// `beneath` gets the fluid on the wall below each host.
template <int Dim>
void fit_menisci(const Tree<Dim>& tree, const Shore<Dim> shore, const StoredMenisci<Dim> stored,
                 const CellView<double> beneath) {
  for_each_tile(tree, tree.finest(), "fit menisci", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (shore.walls.content(site) != kHasWall) return;
    spread_cells(site, [&](const Cell<Dim>& cell) {
      stored.weight.at(cell) = 0;
      beneath.at(cell) = shore.fraction.at(cell);
    });
    block::spread_where(
        [&](int n) {
          const Cell<Dim> cell{&site, n, {}};
          return (shore.hosts.host.at(cell) == cell.address()) &
                 is_interfacial(shore.fraction, cell);
        },
        [&](int n) {
          const Cell<Dim> cell{&site, n, {}};
          if (is_mixed(shore.fraction.at(cell))) beneath.at(cell) = shore.beneath(cell);
          fit_in(shore, stored, cell);
        });
    const bool has_line =
        any_cell(site, [&](const Cell<Dim>& cell) { return stored.weight.at(cell) > 0; });
    block::spread(1, [&](int) { stored.has_line[site.number] = has_line ? 1 : 0; });
  });
  refresh_by_tile(tree, stored.has_line);
  refresh(tree, kNeighbours.in_band().of_real(), beneath, stored.weight, stored.foot, stored.normal,
          stored.up, stored.bends.component(0), stored.bends.component(1));
}

/// Runs `body(address, place, weight)` on those within three cells, with the cell's own place as
/// each one counts it.
template <int Dim, class Body>
VELIA_DEVICE void visit_menisci(const StoredMenisci<Dim>& stored, const Cell<Dim>& cell,
                                Body&& body) {
  constexpr int kReach = 3;
  const Point<Dim> sides = proportions(*cell.site);
  VELIA_KEEP_ROLLED
  for (int link = 0; link < kLinks<Dim>; ++link) {
    const int tile = cell.site->links[link];
    if (stored.has_line[tile] == 0) continue;
    // The cell's index in that tile, and the part of the tile that is within reach of it.
    const Index<Dim> own = cell.index() - kWidth<Dim> * link_direction<Dim>(link);
    Index<3> first{};
    Index<3> last{};
    for (int axis = 0; axis < Dim; ++axis) {
      first[axis] = greater(own[axis] - kReach, 0);
      last[axis] = lesser(own[axis] + kReach, kWidth<Dim> - 1);
    }
    for (int z = first[2]; z <= last[2]; ++z) {
      for (int y = first[1]; y <= last[1]; ++y) {
        for (int x = first[0]; x <= last[0]; ++x) {
          const Index<Dim> index = resized<Dim>(Index<3>{x, y, z});
          const int address = address_of(tile, index);
          if (stored.weight[address] == 0) continue;
          const Index<Dim> offset = own - index;
          body(address, stretched(offset, sides),
               stored.weight[address] / square(greater(dot(offset, offset), 1) * 1.0));
        }
      }
    }
  }
}

/// What the mean of the menisci cuts from a cell, or `otherwise`.
template <int Dim>
VELIA_DEVICE_COLD double cut_by_menisci(const StoredMenisci<Dim> stored, const Cell<Dim> cell,
                                        double otherwise) {
  Level<Dim> sum{};
  bool has_any = false;
  visit_menisci(stored, cell, [&](int address, const Point<Dim>& place, double weight) {
    const Level<Dim> level = stored.at(address).at(place);
    sum = {sum.value + weight * level.value, sum.slope + weight * level.slope};
    has_any = true;
  });
  if (!has_any) return otherwise;
  return fraction_below(stretched(sum.slope, proportions(*cell.site)), -sum.value, cell.taper());
}

template <int Dim>
VELIA_DEVICE double continued_in(const Shore<Dim>& shore, const StoredMenisci<Dim>& stored,
                                 const CellView<double>& beneath, const Cell<Dim>& cell,
                                 bool is_near_line) {
  // A column that comes to such a cell finds no end, and gives no height.
  constexpr double kUnknown = 0.5;
  if (const int fluid = shore.law_at(cell).wetting_fluid; fluid >= 0)
    return shore.stacked(cell, fluid);
  const int host = shore.hosts.host.at(cell);
  if (host == kNoHost) return kUnknown;
  if (host != cell.address()) {
    const double own =
        shore.hosts.is_walled(host / kTileCells) ? beneath[host] : shore.fraction[host];
    return is_near_line ? cut_by_menisci(stored, cell, own) : own;
  }
  const double own = shore.fraction.at(cell);
  if (!is_near_line || !shore.hosts.is_at_wall(cell)) return own;
  return own + purity(own) * (cut_by_menisci(stored, cell, own) - own);
}

template <int Dim>
void continue_into_solids(const Tree<Dim>& tree, const Shore<Dim> shore,
                          const StoredMenisci<Dim> stored, const CellView<double> beneath,
                          const CellView<double> continued) {
  const int level = tree.layout().finest_level;
  for_each_tile(tree, joined(tree.finest(), tree.halos(level)), "continue interface",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  if (!shore.hosts.is_walled(site.number)) {
                    spread_cells(site, [&](const Cell<Dim>& cell) {
                      continued.at(cell) = shore.fraction.at(cell);
                    });
                    return;
                  }
                  const bool is_near_line = site.tile->is_real() && stored.has_line_around(site);
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    continued.at(cell) = continued_in(shore, stored, beneath, cell, is_near_line);
                  });
                });
  mirror_into(tree, tree.boundaries(level), continued);
  refresh(tree, kColumns.in_band(), continued);
}

template <int Dim>
void keep_feet(const Tree<Dim>& tree, const Shore<Dim> shore, const StoredMenisci<Dim> stored) {
  for_each_tile(tree, tree.finest(), "keep feet", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (shore.walls.content(site) != kHasWall) return;
    unrolled<Dim>([&](auto axis) {
      spread_cells(site, [&](const Cell<Dim>& cell) {
        shore.feet[axis].at(cell) = block::zero_if(
            stored.weight.at(cell) == 0, shore.spacing * stored.foot.component(axis).at(cell));
      });
    });
  });
  for (const CellView<double>& part : shore.feet.items) refresh(tree, kAround.in_band(), part);
}

/// The line's length in a cell is the wall's area times the fall of the fraction along it. The
/// pressure leaps where that falls, and on the wall only at the foot.
template <int Dim>
VELIA_DEVICE_COLD Point<Dim> pull_in(const Shore<Dim>& shore, const StoredMenisci<Dim>& stored,
                                     const CellView<float> curvature, const Cell<Dim> cell) {
  const Point<Dim> area = shore.walls.area_in(cell, shore.walls.opening);
  const Point<Dim> wall = unit(area);
  const Point<Dim> fall = youngs_slope(shore.fraction, cell);
  if (norm(area) * norm(fall) == 0) return {};
  Point<Dim> sum{};
  double weights = 1e-100;
  visit_menisci(stored, cell, [&](int address, const Point<Dim>& place, double weight) {
    const Meniscus<Dim> shape = stored.at(address);
    const Point<Dim> wetward = unit(square_to(wall, shape.normal));
    const double lag = shore.spacing * dot(shape.foot - place, wetward);
    sum = sum + (weight * dot(fall, wetward)) * (shape.up - (lag * curvature[address]) * wall);
    weights += weight;
  });
  return (norm(area) / (kYoungsWeights<Dim> * weights)) * sum;
}

template <int Dim>
void find_pulls(const Tree<Dim>& tree, const Shore<Dim> shore, const StoredMenisci<Dim> stored,
                const CellView<float> curvature, const FaceView<float> pulls) {
  refresh(tree, kNeighbours.in_band(), curvature);
  for_each_tile(tree, tree.finest(), "pull of lines", [=] VELIA_KERNEL(const Site<Dim>& site) {
    if (shore.walls.content(site) != kHasWall) return;
    spread_faces(site, [&](const Face<Dim>& face) { pulls.at(face) = 0; });
    if (!stored.has_line_around(site)) return;
    block::spread_where([&](int n) { return shore.walls.open.in_tile(site.number)[n] > 0; },
                        [&](int n) {
                          const Cell<Dim> cell{&site, n, {}};
                          set_vector(pulls, cell, pull_in(shore, stored, curvature, cell));
                        });
  });
}

/// Of a solid with this advancing angle.
int wetting_fluid(const Expression& angle) {
  if (!angle.is_constant()) return -1;
  return angle.constant == 0 ? kLiquid : (angle.constant == 180 ? kGas : -1);
}

}  // namespace

template <int Dim>
Menisci<Dim>::Menisci(Interface<Dim>& interface, const Walls<Dim>& walls, const Case& setup,
                      ExpressionLibrary& library)
    : interface_(interface),
      walls_(walls),
      setup_(setup),
      globals_(library.globals()),
      laws_(interface.tree.queue()),
      has_line_(interface.tree.queue()),
      weight_(interface.tree.queue()),
      foot_(interface.tree.queue()),
      normal_(interface.tree.queue()),
      up_(interface.tree.queue()),
      pulls_(interface.tree.queue()),
      bends_(interface.tree.queue()) {
  if (!setup.has_gas_and_solids()) return;
  const auto load = [&](const Formula& formula) { return library.load(formula, Scope::position); };
  std::vector<WallLaw> laws;
  for (const Solid& solid : setup.solids) {
    WallLaw& law = laws.emplace_back();
    law.receding = load(solid.least_angle());
    law.advancing = load(solid.most_angle());
    for (int axis = 0; axis < 3; ++axis) law.velocity[axis] = load(solid.velocity.at(axis));
    law.molecular_length = solid.molecular_length;
    law.wetting_fluid = wetting_fluid(law.advancing);
    law.has_feet = solid.has_feet();
  }
  laws_.upload(laws);
}

template <int Dim>
void Menisci<Dim>::settle() {
  interface_.hosts = walls_.hosts();
  if (!interface_.hosts.exist()) return;
  const int size = interface_.tree.size();
  interface_.continued.resize(interface_.tree.size_with_columns());
  interface_.gains.resize(size);
  has_line_.resize(size);
  weight_.resize(size);
  for (auto* field : {&foot_, &normal_, &up_, &pulls_}) field->resize(size);
  bends_.resize(size);
}

template <int Dim>
Shore<Dim> Menisci<Dim>::shore(double interval) const {
  const Case::Fluids& fluids = setup_.fluids;
  Vec<CellView<double>, Dim> kept{};
  for (int axis = 0; axis < Dim && feet[0] != nullptr; ++axis) kept[axis] = feet[axis]->view();
  return {.tree = interface_.tree.view(),
          .walls = walls_.view(),
          .hosts = interface_.hosts,
          .fraction = interface_.fraction.view(),
          .laws = laws_.data(),
          .feet = kept,
          .globals = globals_,
          .friction = {fluids.liquid.viscosity, fluids.gas.viscosity},
          .tension = fluids.surface_tension,
          .interval = interval,
          .spacing = interface_.tree.layout().finest_spacing()};
}

template <int Dim>
StoredMenisci<Dim> Menisci<Dim>::stored() const {
  return {has_line_.data(), weight_.view(), foot_.view(),
          normal_.view(),   up_.view(),     bends_.view()};
}

template <int Dim>
void Menisci<Dim>::continue_interface(std::optional<double> interval) {
  if (!interface_.hosts.exist()) return;
  const Tree<Dim>& tree = interface_.tree;
  const Shore<Dim> now = shore(interval.value_or(0));
  const CellView<double> beneath = interface_.gains.view();
  fit_menisci(tree, now, stored(), beneath);
  continue_into_solids(tree, now, stored(), beneath, interface_.continued.view());
  if (interval && feet[0] != nullptr) keep_feet(tree, now, stored());
}

template <int Dim>
FaceView<float> Menisci<Dim>::pulls() {
  if (!interface_.hosts.exist()) return {};
  find_pulls(interface_.tree, shore(0), stored(), interface_.curvature.view(), pulls_.view());
  return pulls_.view();
}

template class Menisci<2>;
template class Menisci<3>;

}  // namespace velia::VELIA_BACKEND
