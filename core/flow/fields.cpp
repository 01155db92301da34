#include "core/flow/fields.h"

#include "amr/halo.h"
#include "amr/loops.h"
#include "amr/transfer.h"
#include "core/flow/flow.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Calls `action(state, spare)` for each level of each part.
template <class Action>
void for_each_level(std::vector<Field>& fields, const Action& action) {
  for (Field& field : fields) {
    for (Field::Part& part : field.parts) {
      action(part.value, part.spare);
      if (field.declaration.has_midway) action(part.midway, part.spare_midway);
    }
  }
}

/// `centroid` may be null, for the centres of the cells.
template <int Dim>
bool set_part(const Tree<Dim>& tree, const CellView<double> value, const FaceView<float> centroid,
              const Expression given, double least, double most) {
  using Faults = Tally<1, 0>;
  const Buffer<Faults::Result> result(tree.queue(), 1);
  reduce_cells<Faults>(
      tree, tree.leaves(), "set field",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, Faults& tally) {
        const Point<Dim> offset =
            centroid.data != nullptr ? vector_at<Dim>(centroid, cell.address()) : Point<Dim>{};
        const double own = given.at(physical_point(cell, offset));
        value.at(cell) = own;
        tally.add(0, cell.n, own >= least && own <= most ? 0 : 1);
      },
      KeepIn<Faults::Result>{result.data()});
  return result.read().entries[0] == 0;
}

template <int Dim>
void match_fluids(Flow<Dim>& flow, const CellView<double> liquid, const CellView<double> gas) {
  const CellView<double> fraction = flow.interface.fraction.view();
  const CellView<float> area = flow.cuts.area.view();
  for_each_cell(
      flow.tree, flow.tree.leaves(), "match fluids", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        liquid.at(cell) = block::blend(fraction.at(cell) == 1, gas.at(cell), liquid.at(cell));
        gas.at(cell) =
            block::blend(fraction.at(cell) + area.at(cell) == 0, liquid.at(cell), gas.at(cell));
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
  if (declaration.has_midway) return {&Part::value, &Part::midway};
  return {&Part::value};
}

ShownField shown(const Field& field, const Variables& variables) {
  ShownField result{field.declaration.place, variables.slots().at(field.declaration.variable), {}};
  for (int part = 0; part < std::ssize(field.parts); ++part)
    result.parts[part] = (field.parts[part].*field.seen()).view();
  return result;
}

template <int Dim>
bool set_field(Flow<Dim>& flow, Field& field, const Formula& formula, double least, double most) {
  const Expression given = flow.library.load(formula, Scope::position);
  const Place place = field.declaration.place;
  const bool is_of_fluid = place == Place::each_fluid || place == Place::gas;
  for (int part = 0; part < std::ssize(field.parts); ++part) {
    const FaceView<float> centroid =
        is_of_fluid ? flow.cuts.view().centroid(place == Place::gas ? kGas : part)
                    : FaceView<float>{};
    if (!set_part(flow.tree, field.view(part), centroid, given, least, most)) return false;
  }
  fill_field(flow, field, &Field::Part::value);
  if (field.declaration.has_midway) {
    for (Field::Part& part : field.parts) part.midway.copy_from(part.value);
  }
  return true;
}

template <int Dim>
void fill_field(Flow<Dim>& flow, Field& field, Field::Level level) {
  const Place place = field.declaration.place;
  const auto view = [&](int part) { return (field.parts[part].*level).view(); };
  if (place == Place::cut_cells || place == Place::sides)
    return refresh(flow.tree, kNeighbours.in_band(), view(0));
  if (place == Place::each_fluid) match_fluids(flow, view(kLiquid), view(kGas));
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
    // What means nothing in the liquid has no slope across the interface.
    const bool lacks_slope = splits_band && field.declaration.place == Place::gas;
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
}

#define VELIA_INSTANTIATE(Dim)                                                 \
  template bool set_field(Flow<Dim>&, Field&, const Formula&, double, double); \
  template void fill_field(Flow<Dim>&, Field&, Field::Level);                  \
  template void fill_fields(Flow<Dim>&);                                       \
  template void transfer_fields(Flow<Dim>&, const Tree<Dim>&);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND
