// Setting the scalars, and their weight.
#include "amr/halo.h"
#include "amr/loops.h"
#include "core/flow/flow.h"
#include "core/vof/reconstruction.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Returns whether all values are between `least` and `most`.
template <int Dim>
bool set_scalar(Flow<Dim>& flow, int scalar, const Expression given, double least, double most) {
  using Faults = Tally<1, 0>;
  flow.heat.scalars.at(scalar).resize(flow.tree.size());
  const CellView<double> value = flow.heat.scalars.at(scalar).view();
  const FaceView<float> centroid = flow.cuts.view().centroid(lesser(scalar, kGas));
  const Buffer<Faults::Result> result(flow.tree.queue(), 1);
  reduce_cells<Faults>(
      flow.tree, flow.tree.leaves(), "starting scalar",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, Faults& tally) {
        const double own = given.at(physical_point(cell, vector_at<Dim>(centroid, cell.address())));
        value.at(cell) = own;
        tally.add(0, cell.n, own >= least && own <= most ? 0 : 1);
      },
      KeepIn<Faults::Result>{result.data()});
  return result.read().entries[0] == 0;
}

/// Gas may pass through a liquid cell within one step, and would take up its stale air.
template <int Dim>
void extend_air(Flow<Dim>& flow, const CellView<double> air) {
  const CellView<float> area = flow.cuts.area.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  for_each_cell(
      flow.tree, flow.tree.finest(), "extend air", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        double sum = 0;
        double weights = 0;
        unrolled<2 * Dim>([&](int side) {
          const Cell<Dim> beside = cell.moved(side / 2, side % 2 == 1 ? 1 : -1);
          sum += area[beside] * air[beside];
          weights += area[beside];
        });
        const bool is_extended = block::zero_if(fraction.at(cell) + area.at(cell) > 0, weights) > 0;
        air.at(cell) = block::blend(is_extended, sum / weights, air.at(cell));
      });
}

/// The density's departure from the reference, as a slope by a scalar.
struct Lightening {
  CellView<double> scalar;
  double reference;
  double slope;

  template <int Dim>
  VELIA_DEVICE double operator()(const Cell<Dim>& cell) const {
    return slope * (scalar[cell] - reference);
  }
};

}  // namespace

template <int Dim>
void initialise_heat(Flow<Dim>& flow) {
  constexpr double kLargest = 1e30;
  const Case& setup = flow.setup;
  // Antoine's law has a pole there.
  const double coldest =
      setup.changes_phase() ? std::max(-setup.phase_change.saturation.c, 0.0) + 1 : -kLargest;
  for (const int fluid : {kLiquid, kGas}) {
    if (set_scalar(flow, fluid, flow.library.load(setup.initial.temperature, Scope::position),
                   coldest, kLargest))
      continue;
    throw InputError(
        setup.changes_phase()
            ? "initial.temperature must be in kelvin, and within the saturation law's range"
            : "initial.temperature is not finite everywhere in the domain");
  }
  if (setup.has_air() &&
      !set_scalar(flow, kAir, flow.library.load(setup.initial.air_fraction, Scope::position), 0, 1))
    throw InputError("initial.air_fraction must be from 0 to 1 everywhere in the domain");
  fill_scalars(flow, flow.heat.scalars);
  for (int scalar = 0; scalar < scalar_count(setup); ++scalar) {
    flow.heat.midway.at(scalar).resize(flow.tree.size());
    flow.heat.midway.at(scalar).copy_from(flow.heat.scalars.at(scalar));
  }
}

template <int Dim>
void fill_scalars(Flow<Dim>& flow, ScalarFields<double>& scalars) {
  const CellView<double> liquid = scalars[kLiquid].view();
  const CellView<double> gas = scalars[kGas].view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> area = flow.cuts.area.view();
  for_each_cell(
      flow.tree, flow.tree.leaves(), "match temperatures", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        liquid.at(cell) = block::blend(fraction.at(cell) == 1, gas.at(cell), liquid.at(cell));
        gas.at(cell) =
            block::blend(fraction.at(cell) + area.at(cell) == 0, liquid.at(cell), gas.at(cell));
      });
  if (flow.setup.has_air() && !flow.setup.fluids.holds_interface)
    extend_air(flow, scalars[kAir].view());
  for (int scalar = 0; scalar < scalar_count(flow.setup); ++scalar)
    fill_cells(flow.tree, scalars.at(scalar).view());
}

template <int Dim>
void add_buoyancy(Flow<Dim>& flow) {
  const Case& setup = flow.setup;
  const auto by_warmth = [&](int index, const Fluid& fluid) {
    return Lightening{flow.heat.midway.at(index).view(), setup.heat.reference_temperature,
                      fluid.density * fluid.expansion};
  };
  const Lightening liquid = by_warmth(kLiquid, setup.fluids.liquid);
  const Lightening gas = by_warmth(kGas, setup.fluids.gas);
  const Case::PhaseChange& change = setup.phase_change;
  const Lightening air =
      setup.has_air()
          ? Lightening{flow.heat.midway[kAir].view(), change.air_fraction,
                       setup.vapour_density() * (1 - change.air_molar_mass / change.molar_mass)}
          : Lightening{gas.scalar, 0, 0};
  const Point<Dim> gravity = resized<Dim>(setup.fluids.gravity);
  if (liquid.slope == 0 && gas.slope == 0 && air.slope == 0) return;
  const CellView<double> fraction = flow.interface.fraction.view();
  const FaceView<float> force = flow.force.view();
  for_each_tile(
      flow.tree, flow.tree.face_owners(), "buoyancy", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const auto lightening = [&](const Cell<Dim>& cell) {
          return (1 - fraction[cell]) * liquid(cell) + fraction[cell] * (gas(cell) + air(cell));
        };
        unrolled<Dim>([&](auto axis) {
          if (gravity[axis] == 0) return;
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const Face<Dim> face = cell.low_face(axis);
            // Between the means of a coarse cell and of fine ones, the pressure changes by the
            // weight a sixth of a cell towards the coarse one.
            const double on_seam = site.tile->kind == TileKind::leaf ? 2.0 / 3 : 1.0 / 3;
            const double above = block::blend(face.on_seam(), on_seam, 0.5);
            force.at(face) -= static_cast<float>(
                gravity[axis] * face.volume() *
                (above * lightening(cell) + (1 - above) * lightening(face.below())));
          });
        });
      });
}

template <int Dim>
void warm(Flow<Dim>& flow, double rise) {
  for (ScalarFields<double>* fields : {&flow.heat.scalars, &flow.heat.midway}) {
    const CellView<double> liquid = fields->at(kLiquid).view();
    const CellView<double> gas = fields->at(kGas).view();
    for_each_cell(flow.tree, flow.tree.leaves(), "warm", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
      liquid.at(cell) += rise;
      gas.at(cell) += rise;
    });
    fill_scalars(flow, *fields);
  }
}

#define VELIA_INSTANTIATE(Dim)                                   \
  template void initialise_heat(Flow<Dim>&);                     \
  template void fill_scalars(Flow<Dim>&, ScalarFields<double>&); \
  template void warm(Flow<Dim>&, double);                        \
  template void add_buoyancy(Flow<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND
