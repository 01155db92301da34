// The fields that modules have declared, and all that follows from a declaration.
#pragma once

#include "amr/field.h"
#include "amr/tree.h"
#include "core/case/expression/variables.h"
#include "core/flow/field_declaration.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct Flow;

struct Field {
  /// All of a field, or one fluid's part of it.
  struct Part {
    Part(Queue& queue, std::string own_name);

    std::string name;
    CellField<double> value;
    CellField<double> midway;
    /// To try a step again with. Between steps the first may hold what output sees.
    CellField<double> spare;
    CellField<double> spare_midway;
  };
  using Level = CellField<double> Part::*;

  Field(Queue& queue, const FieldDeclaration& declared);

  [[nodiscard]] CellView<double> view(int part = 0) const { return parts[part].value.view(); }
  [[nodiscard]] CellView<double> midway(int part = 0) const { return parts[part].midway.view(); }
  /// Those that are state.
  [[nodiscard]] std::vector<Level> levels() const;
  /// That which output sees.
  [[nodiscard]] Level seen() const {
    return declaration.has_midway || !declaration.is_state ? &Part::spare : &Part::value;
  }

  FieldDeclaration declaration;
  std::vector<Part> parts;
};

/// A field as an expression or a sample reads it.
struct ShownField {
  Place place;
  Vec<CellView<double>, 2> parts;

  [[nodiscard]] VELIA_DEVICE double at(int address, double fraction) const {
    if (place == Place::nowhere || (place == Place::gas && fraction == 0)) return 0;
    if (place != Place::each_fluid) return parts[0][address];
    return (1 - fraction) * parts[kLiquid][address] + fraction * parts[kGas][address];
  }
};

/// Those that one expression reads, in the order of their slots.
struct ShownFields {
  int count = 0;
  Vec<ShownField, slot::kModuleLocals> fields{};

  void add(const ShownField& field) { fields[count++] = field; }

  VELIA_DEVICE void set_locals(int address, double fraction, Locals& locals) const {
    for (int n = 0; n < count; ++n)
      locals[slot::kFirstModuleLocal + n] = fields[n].at(address, fraction);
  }
};

/// One level of a field, or of one fluid's part of it.
ShownField shown(const Field& field, Field::Level level, int part = FieldDeclaration::kWhole);

/// The field that has a variable, and the part that the variable stands for.
std::pair<const Field*, int> find_variable(const std::vector<Field>& fields,
                                           const std::string& variable);

/// Sets one part of a field on the leaves to a formula of the position: in a cut cell, that of its
/// fluid's centroid. Returns the `PlaceCode` of a value that is not from `least` to `most`.
template <int Dim>
[[nodiscard]] double set_part(Flow<Dim>& flow, Field& field, int part, const Formula& formula,
                              double least, double most);

/// Then fills the other tiles, and the midway values.
template <int Dim>
void start_field(Flow<Dim>& flow, Field& field);

/// Both, with one formula for all parts. Returns whether all values are in that range.
template <int Dim>
[[nodiscard]] bool set_field(Flow<Dim>& flow, Field& field, const Formula& formula, double least,
                             double most);

/// Given one level of a field where it has a meaning, fills the rest of the leaves and the other
/// tiles.
template <int Dim>
void fill_field(Flow<Dim>& flow, Field& field, Field::Level level);

/// Likewise for the state of all fields.
template <int Dim>
void fill_fields(Flow<Dim>& flow);

/// Moves them to the leaves of an adapted tree.
template <int Dim>
void transfer_fields(Flow<Dim>& flow, const Tree<Dim>& adapted);

// Before a step, and to undo it.
void keep_fields(std::vector<Field>& fields);
void restore_fields(std::vector<Field>& fields);

// Each leaves zeros on that many tiles.
void resize_fields(std::vector<Field>& fields, int tiles);
void resize_spares(std::vector<Field>& fields, int tiles);

}  // namespace velia::VELIA_BACKEND
