// The reduced pressure on the outlets: that of a bath at rest, or the one that a side gives.
#include "amr/loops.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

/// What the pressure on one side is made from.
template <int Dim>
struct Outside {
  Edge edge;
  bool is_given;
  Expression given;
  Vec<double, 2> bath;  ///< Each fluid's reduced pressure there.
  Vec<double, 2> density;
  Point<Dim> gravity;
  double datum;               ///< As g . x.
  Vec<double, 2> full_level;  ///< Likewise.
  double tension;
  double speed;
  double dt;

  /// The part of the jump that an interface at this level has from gravity.
  [[nodiscard]] VELIA_DEVICE double weight_at(double level) const {
    return (density[kLiquid] - density[kGas]) * (level - datum);
  }
};

/// Where each fluid's part of a face has its middle.
template <int Dim>
VELIA_DEVICE Point<Dim> middle_of(const CellView<double>& fraction, const Cell<Dim>& cell,
                                  const Edge edge, int fluid) {
  Point<Dim> to_gas{};
  unrolled<Dim>([&](int axis) {
    if (axis != edge.axis())
      to_gas[axis] =
          fraction[address_of(cell.moved(axis, 1))] - fraction[address_of(cell.moved(axis, -1))];
  });
  const double gas = fraction[address_of(cell)];
  const double reach = (fluid == kGas ? 1 - gas : -gas) / 2 / greater(norm(to_gas), 1e-100);
  Point<Dim> middle = edge.face(cell).centre();
  unrolled<Dim>([&](int axis) { middle[axis] += reach * to_gas[axis] * cell.spacing(axis); });
  return middle;
}

struct Passing {
  double jump;  ///< Gas less liquid.
  double impedance;
};

// A passing region's pressure is that of the fluid around it, and its jump. An error in that jump
// would vent a bubble, so its faces get the inertia of what it displaces. Slow flows need more:
// with the mass sigma / U^2 on a unit area, an error changes their speed by its own share.
template <int Dim>
VELIA_DEVICE Passing passing_through(const Outside<Dim>& outside, const Passages& passages,
                                     const PassageSums& region, const Cell<Dim>& cell, int fluid) {
  constexpr double kLeastCells = 4;
  const auto sum = [&](int which) { return static_cast<double>(region.sums[which]); };
  const bool is_cut = region.sums[PassageSums::kGravityWeight] > 0;
  const double capillary = is_cut ? passages.capillary_jump(region) : 0.0;
  const double weight = is_cut ? passages.pressure_unit * sum(PassageSums::kGravity) /
                                     sum(PassageSums::kGravityWeight)
                               : outside.weight_at(along(outside.full_level, fluid));
  const double section = sum(PassageSums::kSection) / Passages::kUnit;
  const double finest = cell.spacing(0);
  const double width = ((Dim == 2 ? section : std::sqrt(section)) + kLeastCells) * finest;
  const double roundness =
      outside.tension > 0 ? lesser(std::abs(capillary) * width / outside.tension, 1.0) : 0.0;
  const double lightness = along(outside.density, 1 - fluid) - along(outside.density, fluid);
  const double mass = outside.tension / square(outside.speed) + greater(lightness, 0.0) * width;

  // How far the region goes on beyond the side with its own head. Else it has the pressure of the
  // other fluid at each place, so a stream falls freely and none is pushed back in.
  const double flow = sum(PassageSums::kOutflow) + sum(PassageSums::kInflow);
  const double leaves = flow > 0 ? sum(PassageSums::kOutflow) / flow : 1.0;
  const double held =
      lightness > 0 ? (outside.is_given ? roundness : 1.0) : (outside.is_given ? 0.0 : leaves);
  const double here = outside.weight_at(dot(outside.gravity, outside.edge.face(cell).centre()));
  return {capillary + held * weight + (1 - held) * here, roundness * mass / outside.dt};
}

// Fluid that enters at a given static pressure brings kinetic energy in, and a jet of it feeds
// itself. Backflow therefore starts from rest, with a pressure lower by rho u^2 / 2. A stream that
// only enters is no backflow, and a parallel flow brings in what it takes out: both stay exact.
template <int Dim>
void survey_backflow(Flow<Dim>& flow, const Edge edge, const Point<Dim> frame) {
  enum Sum { kIn, kOut, kNormal, kAlong, kCount };
  using Sums = Tally<kCount, 0>;
  // The share is whole once a quarter of the inflow leaves again, and the flow slants by a tenth.
  constexpr double kReturning = 0.25;
  constexpr double kSlant = 0.1;
  const FaceView<double> velocity = flow.velocity.view();
  FlowScalars* scalars = flow.scalars.data();
  reduce_edge_cells<Sums>(
      flow.tree, flow.tree.leaves(), edge, "survey backflow",
      [=] VELIA_KERNEL(int n, const Cell<Dim>& cell, Sums& tally) {
        const Face<Dim> face = edge.face(cell);
        unrolled<Dim>([&](int axis) {
          const bool is_normal = axis == edge.axis();
          const double speed =
              velocity.component(axis)[address_of(is_normal ? face.above : cell)] + frame[axis];
          tally.add(kNormal, n, is_normal ? square(speed) * face.area() : 0.0);
          tally.add(kAlong, n, is_normal ? 0.0 : square(speed) * face.area());
          if (!is_normal) return;
          tally.add(kIn, n, greater(-edge.outward() * speed, 0.0) * face.area());
          tally.add(kOut, n, greater(edge.outward() * speed, 0.0) * face.area());
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        const auto share = [](double part, double whole) {
          return part < whole ? part / whole : 1.0;
        };
        scalars->backflow_share[edge.side] =
            share(totals.sum(kOut), kReturning * totals.sum(kIn)) *
            share(totals.sum(kAlong), square(kSlant) * totals.sum(kNormal));
      });
}

template <int Dim>
void set_pressure_on(Flow<Dim>& flow, const Outside<Dim> outside, const Point<Dim> frame) {
  const Edge edge = outside.edge;
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> pressure = flow.pressure.view();
  const CellView<double> velocity = flow.velocity.view().component(edge.axis());
  const Vec<Passages, 2> passages = flow.outlets.passages;
  const bool has_impedance = flow.outlets.has_impedance;
  const CellView<float> impedance =
      has_impedance ? flow.outlets.impedance.view() : CellView<float>{};
  const FlowScalars* scalars = flow.scalars.data();
  for_each_edge_cell(
      flow.tree, flow.tree.leaves(), edge, "side pressure",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        const int own = address_of(cell);
        const double on_mesh = -edge.outward() * velocity[address_of(edge.face(cell).above)];
        const double entering =
            greater(lesser(on_mesh, on_mesh - edge.outward() * along(frame, edge.axis())), 0.0);
        const auto pressure_of = [&](int fluid, const Point<Dim>& place) {
          if (!outside.is_given)
            return along(outside.bath, fluid) + (fluid == kGas ? scalars->exit_jump : 0.0);
          return outside.given.at(place) -
                 along(outside.density, fluid) * (dot(outside.gravity, place) - outside.datum);
        };
        double sum = 0;
        double impeded = 0;
        unrolled<2>([&](int fluid) {
          const double share = fluid == kGas ? fraction[own] : 1 - fraction[own];
          if (share == 0) return;
          sum -= share * scalars->backflow_share[edge.side] * outside.density[fluid] *
                 square(entering) / 2;
          const PassageSums* region = passages[fluid].passing(own);
          if (region == nullptr) {
            sum += share * pressure_of(fluid, middle_of(fraction, cell, edge, fluid));
            return;
          }
          const Passing passing = passing_through(outside, passages[fluid], *region, cell, fluid);
          sum += share * (pressure_of(1 - fluid, edge.face(cell).centre()) +
                          (fluid == kGas ? passing.jump : -passing.jump));
          impeded += share * passing.impedance;
        });
        pressure[address_of(edge.ghost(cell))] = sum;
        if (has_impedance) impedance[address_of(edge.ghost(cell))] = static_cast<float>(impeded);
      });
}

/// The static pressure is zero at the bath's level. Where no side gives a pressure that constant is
/// free, and the reduced pressure of the liquid, or else of the gas, is zero instead.
template <int Dim>
Vec<double, 2> bath_pressures(const Flow<Dim>& flow, int side, double datum) {
  const Case& setup = flow.setup;
  if (setup.frame.follow == Follow::nose) return {};
  const Surroundings& surroundings = flow.outlets.surroundings;
  const Point<3> moved = flow.library.variables().vector(slot::kFramePosition);
  const double origin =
      datum + (surroundings.is_free ? dot(hydrostatic_gravity(setup), moved) : 0.0);
  const double liquid = setup.fluids.liquid.density;
  const double gas = setup.fluids.gas.density;
  const double gauge =
      setup.has_side(BoundaryType::pressure) ? 0.0 : (surroundings.has_liquid ? liquid : gas);
  const double in_gas = (gauge - gas) * (surroundings.level - origin);
  return {in_gas - (liquid - gas) * (surroundings.outlets.at(side).level - origin), in_gas};
}

}  // namespace

template <int Dim>
void set_side_pressures(Flow<Dim>& flow, const Step& step) {
  const Case& setup = flow.setup;
  for (int side = 0; side < 2 * Dim; ++side) {
    const Boundary& boundary = setup.boundary.at(side);
    if (!is_outlet(boundary.type)) continue;
    const Point<Dim> frame = resized<Dim>(flow.library.variables().vector(slot::kFrameVelocity));
    const double datum = dot(hydrostatic_gravity(setup), step.datum);
    const std::array<double, 2>& full = flow.outlets.surroundings.outlets.at(side).full_level;
    const bool gas_sinks = setup.fluids.gas.density > setup.fluids.liquid.density;
    const Outside<Dim> outside{
        .edge = {side},
        .is_given = boundary.type == BoundaryType::pressure,
        .given = flow.library.load(boundary.pressure, Scope::position),
        .bath = bath_pressures(flow, side, datum),
        .density = {setup.fluids.liquid.density, setup.fluids.gas.density},
        .gravity = hydrostatic_gravity(flow),
        .datum = datum,
        .full_level = {full.at(gas_sinks ? 1 : 0), full.at(gas_sinks ? 0 : 1)},
        .tension = setup.fluids.surface_tension,
        .speed = step.speed,
        .dt = step.dt};
    survey_backflow(flow, outside.edge, frame);
    set_pressure_on(flow, outside, frame);
  }
}

template void set_side_pressures(Flow<2>&, const Step&);
template void set_side_pressures(Flow<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND
