// Viscosities that follow from the shear rate and the fields, and a yield stress.
#include "amr/loops.h"
#include "core/case/place_code.h"
#include "core/physics/module_kind.h"
#include "core/physics/rheology/account.h"
#include "core/physics/rheology/strain.h"

namespace velia::VELIA_BACKEND {
namespace {

/// One fluid's viscosity at its stress points.
template <int Dim>
struct Material {
  /// The means of two viscosities divide by them.
  static constexpr double kLeast = 1e-25;
  static constexpr double kMost = 1e25;

  int fluid;
  Expression viscous;
  /// Those that it reads, by their slots. That of the shear rate is null.
  Vec<CellView<double>, slot::kModuleLocals> fields;
  int rate_slot;
  double yield_stress;
  double yield_rate;
  FaceView<float> strains;

  [[nodiscard]] VELIA_DEVICE Locals locals_at(const Cell<Dim>& cell, int point) const {
    Locals locals{};
    for (int n = 0; n < slot::kModuleLocals; ++n) {
      if (fields[n].data != nullptr)
        locals[slot::kFirstModuleLocal + n] = mean_around(fields[n], 0, cell, point);
    }
    return locals;
  }

  [[nodiscard]] VELIA_DEVICE double viscous_at(const Point<Dim>& place, Locals& locals,
                                               double rate) const {
    locals[rate_slot] = rate;
    return viscous.at(place, locals);
  }

  [[nodiscard]] VELIA_DEVICE double plastic(double rate) const {
    constexpr double kAtRest = 1e-12;
    if (yield_stress == 0) return 0;
    const double yielded = greater(rate / yield_rate, kAtRest);
    return -yield_stress / yield_rate * std::expm1(-yielded) / yielded;
  }

  /// The derivative of that part's stress by ln(g), and minus that by ln(e).
  [[nodiscard]] VELIA_DEVICE double softness(double rate) const {
    return yield_stress == 0 ? 0.0
                             : yield_stress * rate / yield_rate * std::exp(-rate / yield_rate);
  }
};

template <int Dim>
VELIA_DEVICE Point<Dim> place_of(const Cell<Dim>& cell, int point) {
  Point<Dim> offset{};
  for (int axis = 0; axis < Dim; ++axis)
    offset[axis] = has_bit(low_axes_of(point), axis) ? -0.5 : 0.0;
  return physical_point(cell, offset);
}

/// Whether a leaf's stresses read a cell's points, and the fluid is within the reach of their
/// means.
template <int Dim>
VELIA_DEVICE bool is_needed(const TreeView<Dim>& tree, const CellView<double>& fraction, int fluid,
                            const Cell<Dim>& cell) {
  if (cell.site->tile->kind == TileKind::leaf && share_of(fluid, fraction.at(cell)) > 0)
    return true;
  bool found = false;
  visit_around(tree, cell, [&](int address, const Index<Dim>& /*direction*/) {
    found = found || share_of(fluid, fraction[address]) > 0;
  });
  return found;
}

enum Sum { kPower, kStiffPower, kCreepPower, kViscousPower, kRates, kViscous, kVolume, kSums };
enum Maximum { kFluidity, kSteepest, kNegative, kInfinite, kFalling, kMaxima };
using Survey = Tally<kSums, kMaxima>;

/// For a cell that is mostly of the fluid.
template <int Dim>
VELIA_DEVICE void survey_cell(const Material<Dim>& material, const Cell<Dim>& cell, Locals& locals,
                              double rate, double viscous, double code, Survey& tally) {
  constexpr double kStep = 1e-3;
  constexpr double kFallingSlope = -0.01;
  const double faster = material.viscous_at(cell.centre(), locals, (1 + kStep) * rate);
  const double viscosity = viscous + material.plastic(rate);
  const double softness = material.softness(rate);
  const double tangent = (viscous + (faster - viscous) / kStep) * rate + softness;
  const double flow = rate * cell.volume();
  tally.add(kPower, cell.n, viscosity * rate * flow);
  tally.add(kStiffPower, cell.n, tangent * flow);
  tally.add(kCreepPower, cell.n, softness * flow);
  tally.add(kViscousPower, cell.n, viscous * rate * flow);
  tally.add(kRates, cell.n, rate * flow);
  tally.add(kViscous, cell.n, viscous * cell.volume());
  tally.add(kVolume, cell.n, cell.volume());
  tally.raise(kFluidity, cell.n, 1 / greater(viscosity, material.kLeast));
  if (viscosity * rate == 0) return;
  const double slope = tangent / (viscosity * rate);
  tally.raise(kSteepest, cell.n, slope);
  if (slope < kFallingSlope) tally.raise(kFalling, cell.n, code);
}

VELIA_DEVICE RheologyTotals totals_of(const Survey::Result& totals) {
  const auto ratio = [&](int sum, int other, double otherwise) {
    return totals.sum(other) > 0 ? totals.sum(sum) / totals.sum(other) : otherwise;
  };
  return {.least = totals.maximum(kFluidity) > 0 ? 1 / totals.maximum(kFluidity) : 0.0,
          .viscous = ratio(kViscousPower, kRates, ratio(kViscous, kVolume, 0)),
          .power = totals.sum(kPower),
          .mean_slope = ratio(kStiffPower, kPower, 1),
          .steepest = totals.maximum(kSteepest),
          .creep = ratio(kCreepPower, kStiffPower, 0),
          .negative = totals.maximum(kNegative),
          .infinite = totals.maximum(kInfinite),
          .falling = totals.maximum(kFalling)};
}

/// `result` may be null. `fallback` stands where the fluid is not, or its law has no value.
template <int Dim>
void evaluate_law(Flow<Dim>& flow, const Material<Dim> material, float fallback,
                  const FaceView<float> points, RheologyTotals* result) {
  const TreeView<Dim> tree = flow.tree.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const WallView walls = flow.walls.view();
  const PlaceCode code(flow.setup);
  const Ownership own = flow.tree.ownership();
  reduce_tiles<Survey>(
      flow.tree, flow.tree.all(), "viscosity law",
      [=] VELIA_KERNEL(const Site<Dim>& site, Survey& tally) {
        if (!own.has(site.number)) return;
        const bool is_leaf = site.tile->kind == TileKind::leaf;
        const bool has_solid = walls.content(site) != kAllFluid;
        block::for_each(kTileCells, [&](int n) {
          const Cell<Dim> cell{&site, n, {}};
          const bool is_read = is_needed(tree, fraction, material.fluid, cell);
          const double share = is_leaf && !(has_solid && walls.open.at(cell) < 0.5F)
                                   ? share_of(material.fluid, fraction.at(cell))
                                   : 0.0;
          VELIA_KEEP_ROLLED
          for (int point = 0; point < kStressPoints<Dim>; ++point) {
            points.component(point).at(cell) = fallback;
            if (!is_read) continue;
            const Point<Dim> place = place_of(cell, point);
            const double rate = shear_rate_at(material.strains, cell, point);
            Locals locals = material.locals_at(cell, point);
            const double viscous = material.viscous_at(place, locals, rate);
            if (!(viscous >= 0 && viscous < material.kMost)) {
              if (share >= 0.5 && rate * 0 == 0)
                tally.raise(viscous < 0 ? kNegative : kInfinite, n, code(place));
              continue;
            }
            points.component(point).at(cell) =
                static_cast<float>(greater(viscous + material.plastic(rate), material.kLeast));
            if (point == 0 && share >= 0.5)
              survey_cell(material, cell, locals, rate, viscous, code(place), tally);
          }
        });
      },
      [=] VELIA_KERNEL(const Survey::Result& totals) {
        if (result != nullptr) *result = totals_of(totals);
      });
  refresh_points(flow.tree, kTouching, points);
}

template <int Dim>
void fill_points(const Tree<Dim>& tree, const FaceView<float> points, float value) {
  for_each_cell(tree, tree.all(), "plain viscosity", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    unrolled<kStressPoints<Dim>>([&](int point) { points.component(point).at(cell) = value; });
  });
}

/// Adds one fluid's share of what output sees.
template <int Dim>
void show_fluid(const Flow<Dim>& flow, int fluid, const FaceView<float> strains,
                const CellView<float> own, const CellView<double> viscosity,
                const CellView<double> rate) {
  const CellView<double> fraction = flow.interface.fraction.view();
  for_each_cell(flow.tree, flow.tree.leaves(), "show viscosity",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                  const double share = share_of(fluid, fraction.at(cell));
                  const double kept = fluid == kLiquid ? 0 : 1;
                  viscosity.at(cell) = kept * viscosity.at(cell) + share * own.at(cell);
                  rate.at(cell) = kept * rate.at(cell) + share * shear_rate_at(strains, cell, 0);
                });
}

template <int Dim>
class Rheology final : public Module<Dim>, public RheologyAccount, public ViscosityLaw<Dim> {
 public:
  explicit Rheology(Flow<Dim>& flow)
      : RheologyAccount(flow.setup, flow.library.variables()),
        flow_(flow),
        fluids_(flow.setup.has_gas() ? 2 : 1),
        strains_(flow.tree.queue()),
        viscosities_{ViscosityField<Dim>(flow.tree.queue()),
                     ViscosityField<Dim>(flow.tree.queue())},
        totals_on_device_{flow.readings.add(states_[kLiquid].tried),
                          flow.readings.add(states_[kGas].tried)} {
    flow.terms.viscosity = this;
  }

  void resize() override {
    strains_.resize(flow_.tree.size());
    for (int fluid = 0; fluid < fluids_; ++fluid) {
      viscosities_.at(fluid).resize(flow_.tree.size());
      if (law_of(flow_.setup, fluid).varies()) continue;
      fill_points(flow_.tree, of(fluid).points,
                  static_cast<float>(flow_.setup.fluids[fluid].viscosity));
    }
  }

  void start() override {
    take_velocity();
    evaluate();
  }

  void look_ahead(const Look& /*look*/) override {
    Field& viscosity = flow_.field(kViscosity);
    Field& rate = flow_.field(kShearRate);
    take_velocity();
    find_strains(flow_, all_strains());
    for (int fluid = 0; fluid < fluids_; ++fluid) {
      find_own_strains(flow_, fluid, all_strains(), strains_.view().points);
      if (law_of(flow_.setup, fluid).varies()) evaluate_fluid(fluid, true);
      show_fluid(flow_, fluid, strains_.view().points, of(fluid).points.component(0),
                 viscosity.parts.front().spare.view(), rate.parts.front().spare.view());
    }
    for (Field* field : {&viscosity, &rate}) fill_field(flow_, *field, field->seen());
  }

  void evaluate() override {
    find_strains(flow_, all_strains());
    for (int fluid = 0; fluid < fluids_; ++fluid) {
      if (formula_of(fluid).empty()) continue;
      find_own_strains(flow_, fluid, all_strains(), strains_.view().points);
      evaluate_fluid(fluid, false);
    }
  }

  [[nodiscard]] ViscosityView<Dim> of(int fluid) const override {
    return viscosities_.at(std::min(fluid, fluids_ - 1)).view();
  }

  [[nodiscard]] double mean_slope() const override {
    return mean_of(&RheologyTotals::mean_slope, 1);
  }
  [[nodiscard]] double steepest_slope() const override {
    return std::max({1.0, states_[kLiquid].totals.steepest, states_[kGas].totals.steepest});
  }

 private:
  /// The flow's own viscosity is free until it is mixed again.
  [[nodiscard]] FaceView<float> all_strains() const { return flow_.viscosity.view().points; }

  void take_velocity() {
    for (int axis = 0; axis < Dim; ++axis) {
      copy_cells(flow_.tree, flow_.tree.all(), flow_.velocity.view().component(axis),
                 flow_.strained.view().component(axis));
    }
  }

  /// A field of both fluids stands for this one's own part.
  [[nodiscard]] CellView<double> values_of(const std::string& variable, int fluid,
                                           bool is_look) const {
    const auto [field, part] = find_variable(flow_.fields, variable);
    if (field->parts.empty()) return {};
    const Field::Level level = is_look ? field->seen() : field->levels().back();
    const int own = part != FieldDeclaration::kWhole ? part : (field->parts.size() > 1 ? fluid : 0);
    return (field->parts.at(own).*level).view();
  }

  void evaluate_fluid(int fluid, bool is_look) {
    const RheologySettings::Law& law = law_of(flow_.setup, fluid);
    Material<Dim> material{.fluid = fluid,
                           .viscous = flow_.library.load(formula_of(fluid), Scope::material),
                           .fields = {},
                           .rate_slot = slot::kPressure,  // One that it cannot read.
                           .yield_stress = law.yield_stress,
                           .yield_rate = states_.at(fluid).yield_rate,
                           .strains = strains_.view().points};
    const Words& variables = flow_.library.fields_in(formula_of(fluid), Scope::material);
    for (int n = 0; n < std::ssize(variables); ++n) {
      if (variables[n] == kShearRate.variable) {
        material.rate_slot = slot::kFirstModuleLocal + n;
      } else {
        material.fields[n] = values_of(variables[n], fluid, is_look);
      }
    }
    evaluate_law(flow_, material, static_cast<float>(flow_.setup.fluids[fluid].viscosity),
                 of(fluid).points, is_look ? nullptr : totals_on_device_.at(fluid));
  }

  Flow<Dim>& flow_;
  int fluids_;  ///< One in a case without gas.
  ViscosityField<Dim> strains_;
  std::array<ViscosityField<Dim>, 2> viscosities_;
  std::array<RheologyTotals*, 2> totals_on_device_;
};

}  // namespace

ModuleKind rheology_module() {
  return module_kind<Rheology>(rheology_physics());
}

}  // namespace velia::VELIA_BACKEND
