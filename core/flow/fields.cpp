#include "core/flow/fields.h"

#include "amr/halo.h"
#include "amr/loops.h"
#include "amr/transfer.h"
#include "core/case/place_code.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Calls `action(state, spare)` for each level of each part.
template <class Action>
void for_each_level(std::vector<Field>& fields, const Action& action) {
  for (Field& field : fields) {
    if (!field.declaration.is_state) continue;
    for (Field::Part& part : field.parts) {
      action(part.value, part.spare);
      if (field.declaration.has_midway) action(part.midway, part.spare_midway);
    }
  }
}

template <int Dim>
void match_fluids(Flow<Dim>& flow, const CellView<double> liquid, const CellView<double> gas,
                  double ratio) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> area = flow.cuts.area.view();
  const double inverse = 1 / ratio;
  for_each_cell(flow.tree, flow.tree.leaves(), "match fluids",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                  liquid.at(cell) =
                      block::blend(fraction.at(cell) == 1, ratio * gas.at(cell), liquid.at(cell));
                  gas.at(cell) = block::blend(fraction.at(cell) + area.at(cell) == 0,
                                              inverse * liquid.at(cell), gas.at(cell));
                });
}

/// Gas may pass through a liquid cell within one step, and would take up its stale value.
template <int Dim>
void extend_from_gas(Flow<Dim>& flow, const CellView<double> value) {
  const CellView<float> area = flow.cuts.area.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  refresh(flow.tree, kBeside.in_band(), value);
  for_each_cell(
      flow.tree, flow.tree.finest(), "extend from gas", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        double sum = 0;
        double weights = 0;
        unrolled<2 * Dim>([&](int side) {
          const Cell<Dim> beside = cell.moved(side / 2, side % 2 == 1 ? 1 : -1);
          sum += area[beside] * value[beside];
          weights += area[beside];
        });
        const bool is_extended = block::zero_if(fraction.at(cell) + area.at(cell) > 0, weights) > 0;
        value.at(cell) = block::blend(is_extended, sum / weights, value.at(cell));
      });
}

/// Likewise for either fluid, into all cells that touch it. Those beyond get zero.
template <int Dim>
void extend_from(Flow<Dim>& flow, int fluid, const CellView<double> value) {
  const TreeView<Dim> tree = flow.tree.view();
  const CellView<double> fraction = flow.interface.fraction.view();
  const Hosts hosts = flow.interface.hosts;
  refresh(flow.tree, kTouching.in_band(), value);
  for_each_tile(
      flow.tree, flow.tree.leaves(), "extend fluid", [=] VELIA_KERNEL(const Site<Dim>& site) {
        const auto cell_of = [&](int n) { return Cell<Dim>{&site, n, {}}; };
        const auto lacks_it = [&](int n) { return share_of(fluid, fraction.at(cell_of(n))) == 0; };
        if (site.tile->level < tree.forest.finest_level) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            value.at(cell) = block::zero_if(lacks_it(cell.n), value.at(cell));
          });
          return;
        }
        block::Lanes near;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          double sum = 0;
          unrolled<kLinks<Dim>>([&](auto link) {
            sum += share_of(fluid, fraction[Cell<Dim>{&site, cell.n, link_direction<Dim>(link)}]);
          });
          near[cell.n] = static_cast<float>(sum);
          value.at(cell) = block::zero_if(sum == 0, value.at(cell));
        });
        block::spread_where(
            [&](int n) { return lacks_it(n) & (near[n] > 0); },
            [&](int n) {
              double sum = 0;
              double weights = 0;
              visit_around(tree, cell_of(n), [&](int address, const Index<Dim>& direction) {
                const double weight = share_of(fluid, fraction[address]) *
                                      hosts.open_share(address) * nearness(direction);
                if (weight == 0) return;
                sum += weight * value[address];
                weights += weight;
              });
              if (weights > 0) value.at(cell_of(n)) = sum / weights;
            });
      });
}

}  // namespace

Field::Part::Part(Queue& queue, std::string own_name)
    : name(std::move(own_name)), value(queue), midway(queue), spare(queue), spare_midway(queue) {}

Field::Field(Queue& queue, const FieldDeclaration& declared) : declaration(declared) {
  if (declared.place == Place::each_fluid) {
    for (const char* fluid : {"liquid_", "gas_"}) parts.emplace_back(queue, fluid + declared.name);
  } else if (declared.place != Place::nowhere) {
    parts.emplace_back(queue, declared.name);
  }
}

std::vector<Field::Level> Field::levels() const {
  if (!declaration.is_state) return {};
  if (declaration.has_midway) return {&Part::value, &Part::midway};
  return {&Part::value};
}

ShownField shown(const Field& field, Field::Level level, int part) {
  if (part != FieldDeclaration::kWhole) return {Place::cells, {(field.parts[part].*level).view()}};
  ShownField result{field.declaration.place, {}};
  for (int each = 0; each < std::ssize(field.parts); ++each)
    result.parts[each] = (field.parts[each].*level).view();
  return result;
}

std::pair<const Field*, int> find_variable(const std::vector<Field>& fields,
                                           const std::string& variable) {
  for (const Field& field : fields) {
    for (const FieldDeclaration::Aspect& aspect : field.declaration.aspects()) {
      if (aspect.variable == variable) return {&field, aspect.part};
    }
  }
  throw std::logic_error("no field has the variable '" + variable + "'");
}

template <int Dim>
double set_part(Flow<Dim>& flow, Field& field, int part, const Formula& formula, double least,
                double most) {
  using Fault = Tally<0, 1>;
  const Expression given = flow.library.load(formula, Scope::position);
  const Place place = field.declaration.place;
  const int fluid = place == Place::gas ? kGas : part;
  FaceView<float> centroid{};
  if (place == Place::each_fluid || place == Place::gas)
    centroid = flow.cuts.view().centroid(fluid);
  // A fluid's own formula need not hold in the other.
  const bool is_own = field.declaration.shows_each_fluid;
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<double> value = field.view(part);
  const PlaceCode code(flow.setup);
  const Buffer<Fault::Result> result(flow.tree.queue(), 1);
  reduce_cells<Fault>(
      flow.tree, flow.tree.leaves(), "set field",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, Fault& tally) {
        const Point<Dim> point =
            physical_point(cell, centroid.data != nullptr ? vector_at<Dim>(centroid, cell.address())
                                                          : Point<Dim>{});
        const double own = given.at(point);
        const bool is_possible = own >= least && own <= most;
        const bool is_absent = is_own && share_of(fluid, fraction.at(cell)) == 0;
        value.at(cell) = is_possible ? own : 0.0;
        if (!is_possible && !is_absent) tally.raise(0, cell.n, code(point));
      },
      KeepIn<Fault::Result>{result.data()});
  return result.read().entries[0];
}

template <int Dim>
void start_field(Flow<Dim>& flow, Field& field) {
  fill_field(flow, field, &Field::Part::value);
  if (!field.declaration.has_midway) return;
  for (Field::Part& part : field.parts) part.midway.copy_from(part.value);
}

template <int Dim>
bool set_field(Flow<Dim>& flow, Field& field, const Formula& formula, double least, double most) {
  for (int part = 0; part < std::ssize(field.parts); ++part) {
    if (set_part(flow, field, part, formula, least, most) > 0) return false;
  }
  start_field(flow, field);
  return true;
}

template <int Dim>
void fill_field(Flow<Dim>& flow, Field& field, Field::Level level) {
  const Place place = field.declaration.place;
  const auto view = [&](int part) { return (field.parts[part].*level).view(); };
  if (place == Place::cut_cells || place == Place::sides)
    return refresh(flow.tree, kNeighbours.in_band(), view(0));
  const double ratio = field.declaration.ratio;
  if (place == Place::each_fluid && ratio > 0) match_fluids(flow, view(kLiquid), view(kGas), ratio);
  if (place == Place::each_fluid && ratio == 0 && flow.setup.has_gas()) {
    for (const int fluid : {kLiquid, kGas}) extend_from(flow, fluid, view(fluid));
  }
  if (place == Place::gas && !flow.setup.fluids.has_fixed_interface) extend_from_gas(flow, view(0));
  for (int part = 0; part < std::ssize(field.parts); ++part) fill_cells(flow.tree, view(part));
}

template <int Dim>
void fill_fields(Flow<Dim>& flow) {
  for (Field& field : flow.fields) {
    for (const Field::Level level : field.levels()) fill_field(flow, field, level);
  }
}

template <int Dim>
void transfer_fields(Flow<Dim>& flow, const Tree<Dim>& adapted) {
  const bool splits_band = adapted.depth() > flow.tree.depth();
  for (Field& field : flow.fields) {
    // What means nothing in the other fluid has no slope across the interface.
    const bool lacks_slope =
        splits_band && (field.declaration.place == Place::gas || field.declaration.ratio == 0);
    const Prolongation prolongation =
        lacks_slope ? Prolongation::constant : field.declaration.prolongation;
    for (Field::Part& part : field.parts) {
      for (const Field::Level level : field.levels())
        transfer_cells(flow.tree, adapted, prolongation, part.*level);
    }
  }
}

void keep_fields(std::vector<Field>& fields) {
  for_each_level(fields, [](auto& state, auto& spare) { spare.copy_from(state); });
}

void restore_fields(std::vector<Field>& fields) {
  for_each_level(fields, [](auto& state, auto& spare) { state.copy_from(spare); });
}

void resize_fields(std::vector<Field>& fields, int tiles) {
  for_each_level(fields, [&](auto& state, auto& /*spare*/) { state.resize(tiles); });
}

void resize_spares(std::vector<Field>& fields, int tiles) {
  for_each_level(fields, [&](auto& /*state*/, auto& spare) { spare.resize(tiles); });
  for (Field& field : fields) {
    if (!field.declaration.is_state) field.parts.front().spare.resize(tiles);
  }
}

#define VELIA_INSTANTIATE(Dim)                                                       \
  template double set_part(Flow<Dim>&, Field&, int, const Formula&, double, double); \
  template void start_field(Flow<Dim>&, Field&);                                     \
  template bool set_field(Flow<Dim>&, Field&, const Formula&, double, double);       \
  template void fill_field(Flow<Dim>&, Field&, Field::Level);                        \
  template void fill_fields(Flow<Dim>&);                                             \
  template void transfer_fields(Flow<Dim>&, const Tree<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND
