// The force and the torque on each solid: the momentum that the discrete stresses pass to its dead
// faces, and that the drag takes from the live ones. So they balance what the fluid loses.
//
// The stress at a wall would magnify the little that a step leaves unsolved. So the residual of the
// faces beside it is added, which moves the measure out into the smooth flow (Babuska and Miller
// 1984).
#include "amr/loops.h"
#include "core/flow/wall_terms.h"
#include "core/physics/module_kind.h"
#include "core/physics/solids/account.h"
#include "core/physics/solids/keys.h"

namespace velia::VELIA_BACKEND {
namespace {

/// The force and the torque.
using LoadTally = Tally<6, 0>;

/// In the middle of the step, where the pressure is.
struct MidwayVelocity {
  FaceView<double> velocity;
  FaceView<double> previous;
  double implicitness;

  template <int Dim>
  VELIA_DEVICE float operator[](const Face<Dim>& face) const {
    const int address = address_of(face.above);
    return static_cast<float>(implicitness * velocity.component(face.axis)[address] +
                              (1 - implicitness) * previous.component(face.axis)[address]);
  }
};

template <int Dim>
struct LoadSum {
  WallView walls;
  ViscosityView<Dim> viscosity;
  MidwayVelocity velocity;
  CellView<double> pressure;
  FaceView<float> residual;
  Forest<Dim> forest;
  Point<3> pivot;
  Point<3> frame;

  VELIA_DEVICE void add(const Cell<Dim>& cell, Load& load) const {
    const Metric<Dim> metric(*cell.site);
    if (walls.slip.is_free(walls.solid.at(cell))) return add_slipping(cell, metric, load);
    unrolled<Dim>([&](int axis) {
      const Face<Dim> face = cell.low_face(axis);
      double drag = wall_drag(walls, viscosity, velocity, metric, face);
      if (walls.sliding.data != nullptr)
        drag -= wall_drag(walls, viscosity, walls.sliding, metric, face);
      push(face, -drag, load);
      if (is_unknown(face)) push(face, residual.at(face), load);
      if (walls.is_live(cell)) add_normal_stress(cell, axis, load);
      unrolled<Dim>([&](int other) {
        if (other > axis) add_shear(face, cell.low_face(other), metric, load);
      });
    });
  }

 private:
  [[nodiscard]] VELIA_DEVICE bool is_unknown(const Face<Dim>& face) const {
    const bool is_on_side = face.above.index(face.axis) == 0 &&
                            forest.ends_at(*face.above.site->tile, face.axis, false);
    return walls.aperture.at(face) > 0 && !is_on_side;
  }

  /// There the pressure of a cut cell stands for the whole normal stress.
  VELIA_DEVICE void add_slipping(const Cell<Dim>& cell, const Metric<Dim>& metric,
                                 Load& load) const {
    const Point<3> force = resized<3>(-pressure.at(cell) * walls.area_in(cell, walls.aperture));
    load.add(force, walls.nearest_place(cell) - pivot);
    unrolled<Dim>([&](int axis) {
      const Face<Dim> face = cell.low_face(axis);
      if (!is_unknown(face)) return;
      const double own = walls.sliding.data != nullptr ? walls.sliding.at(face) : 0.0;
      push(face,
           slip_friction(walls.slip, viscosity, metric, face) *
                   (velocity[face] + frame[axis] - own) +
               walls.slip.mass.at(face) * residual.at(face),
           load);
    });
  }

  VELIA_DEVICE void push(const Face<Dim>& face, double force, Load& load) const {
    load.add(with(Point<3>{}, face.axis, force), resized<3>(face.centre()) - pivot);
  }

  /// A stress pulls the face below it along a direction, and the one above it back.
  VELIA_DEVICE void pull(const Face<Dim>& above, int direction, double force, Load& load) const {
    const Face<Dim> below = above.moved(direction, -1);
    if (walls.aperture[below] == 0) push(below, force, load);
    if (walls.aperture[above] == 0) push(above, -force, load);
  }

  [[nodiscard]] VELIA_DEVICE double slope(const Face<Dim>& above, int direction) const {
    return (velocity[above] - velocity[above.moved(direction, -1)]) *
           above.above.inverse_spacing(direction);
  }

  VELIA_DEVICE void add_normal_stress(const Cell<Dim>& cell, int axis, Load& load) const {
    const double stress =
        2 * viscosity.in(cell)*slope(cell.high_face(axis), axis) - pressure.at(cell);
    pull(cell.high_face(axis), axis, stress * cell.volume() * cell.inverse_spacing(axis), load);
  }

  /// On the edge below two of a cell's low faces. Between dead faces alone it is the solid's own.
  VELIA_DEVICE void add_shear(const Face<Dim>& one, const Face<Dim>& other,
                              const Metric<Dim>& metric, Load& load) const {
    const auto aperture_of = [&](const Face<Dim>& face, int direction) {
      return greater(walls.aperture[face], walls.aperture[face.moved(direction, -1)]);
    };
    if (greater(aperture_of(one, other.axis), aperture_of(other, one.axis)) == 0) return;
    const double stress = (slope(one, other.axis) + slope(other, one.axis)) *
                          stiffness_of(viscosity, metric, one, other.axis) * one.above.site->box;
    pull(one, other.axis, stress * other.inverse_spacing(), load);
    pull(other, one.axis, stress * one.inverse_spacing(), load);
  }
};

/// What the gas adds: its own weight in place of the liquid's, and the pull of contact lines.
template <int Dim>
struct GasLoad {
  WallView walls;
  CellView<double> fraction;
  FaceView<float> pulls;  ///< Null if there is no gas.
  Point<3> buoyancy;
  Point<3> datum;
  double tension;

  VELIA_DEVICE void add(const Cell<Dim>& cell, const Point<3>& pivot, Load& load) const {
    const Point<3> place = walls.nearest_place(cell);
    const double relief = fraction.at(cell) * dot(buoyancy, place - datum);
    load.add(resized<3>(relief * walls.area_in(cell, walls.opening) +
                        tension * vector_at<Dim>(pulls, cell.address())),
             place - pivot);
  }
};

template <int Dim>
void measure_load(Flow<Dim>& flow, const Step& step, const GasLoad<Dim> gas, int solid,
                  Load* reading) {
  const WallView walls = flow.walls.view();
  const LoadSum<Dim> sum{walls,
                         flow.viscosity.view(),
                         {flow.velocity.view(), flow.previous.view(), step.implicitness},
                         flow.pressure.view(),
                         flow.force.view(),
                         flow.tree.view().forest,
                         flow.setup.solids[solid].pivot,
                         flow.library.variables().vector(slot::kFrameVelocity)};
  reduce_tiles<LoadTally>(
      flow.tree, flow.tree.leaves(), "load on solid",
      [=] VELIA_KERNEL(const Site<Dim>& site, LoadTally& tally) {
        if (walls.content(site) != kHasWall) return;
        block::spread_where(
            [&](int n) {
              // Only these have a stress that joins a live face to a dead one.
              constexpr float kReach = 1.6F;
              const Cell<Dim> cell{&site, n, {}};
              return (walls.solid.at(cell) == solid) &
                     (std::abs(walls.clearance.at(cell.low_face(0))) < kReach);
            },
            [&](int n) {
              Load load{};
              sum.add(Cell<Dim>{&site, n, {}}, load);
              if (gas.pulls.data != nullptr) gas.add(Cell<Dim>{&site, n, {}}, sum.pivot, load);
              unrolled<3>([&](int axis) {
                tally.add(axis, n, load.force[axis]);
                tally.add(3 + axis, n, load.torque[axis]);
              });
            });
      },
      [=] VELIA_KERNEL(const LoadTally::Result& totals) {
        for (int axis = 0; axis < 3; ++axis) {
          reading->force[axis] = totals.sum(axis);
          reading->torque[axis] = totals.sum(3 + axis);
        }
      });
}

template <int Dim>
void show_solids(Flow<Dim>& flow, const CellView<double> share) {
  const CellView<float> open = flow.walls.view().open;
  for_each_cell(flow.tree, flow.tree.all(), "solid fraction",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) { share.at(cell) = 1 - open.at(cell); });
}

template <int Dim>
class Solids final : public Module<Dim>, public SolidAccount {
 public:
  explicit Solids(Flow<Dim>& flow)
      : SolidAccount(flow.setup, flow.library.variables()),
        flow_(flow),
        on_device_(flow.readings.add(readings_)) {
    for (int axis = 0; axis < Dim && has_feet(flow.setup); ++axis)
      flow.menisci.feet[axis] = &flow.field(foot_field(axis)).parts[0].value;
  }

  void resize() override { show_solids(flow_, flow_.field(kSolidFraction).view()); }

  void survey(const Step& step) override {
    const Layout& layout = flow_.tree.layout();
    if (std::exchange(mapped_level_, layout.finest_level) != layout.finest_level)
      take_map(flow_.walls.map(), step.datum);
    const Case::Fluids& fluids = flow_.setup.fluids;
    const GasLoad<Dim> gas{
        flow_.walls.view(),
        flow_.interface.fraction.view(),
        flow_.menisci.pulls(),
        (fluids.liquid.density - fluids.gas.density) * hydrostatic_gravity(flow_.setup),
        step.datum,
        fluids.surface_tension};
    for (int solid = 0; solid < std::ssize(flow_.setup.solids); ++solid)
      measure_load(flow_, step, gas, solid, reinterpret_cast<Load*>(on_device_) + solid);
  }

 private:
  Flow<Dim>& flow_;
  Vec<Load, kMostSolids>* on_device_;
  int mapped_level_ = -1;
};

}  // namespace

ModuleKind solids_module() {
  return module_kind<Solids>(solids_physics());
}

}  // namespace velia::VELIA_BACKEND
