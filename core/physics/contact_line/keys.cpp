#include "core/physics/contact_line/keys.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/case/case_keys.h"
#include "core/case/places.h"

namespace velia {
namespace {

const ContactLineSettings::Side& lines_on(const Case& setup, int side) {
  return setup.modules.of<ContactLineSettings>().sides.at(side);
}

bool has_contact_lines(const Case& setup) {
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    if (has_local_angles(setup, side)) return true;
  }
  return false;
}

void add_line_keys(Case& setup, Key& root) {
  for (int number = 0; number < 2 * setup.dimensions(); ++number) {
    ContactLineSettings::Side& side = setup.modules.of<ContactLineSettings>().sides.at(number);
    const Boundary& boundary = setup.boundary.at(number);
    const Key::Action on_walls =
        only_for(boundary, {BoundaryType::wall, BoundaryType::slip, BoundaryType::velocity},
                 "a contact angle");
    Key& keys = keys_of_side(root, number);
    keys.formula("contact_angle", side.angle, Scope::position)
        .after("contact_angle")
        .drives()
        .means("In place of a number: of the place and the time.")
        .then(on_walls);
    keys.formula("advancing_angle", side.advancing, Scope::position)
        .drives()
        .by_default("`contact_angle`")
        .means("The liquid advances only above this angle.")
        .then(on_walls);
    keys.formula("receding_angle", side.receding, Scope::position)
        .drives()
        .by_default("`contact_angle`")
        .means("It recedes only below this one.")
        .then(on_walls);
    keys.number("molecular_length", side.molecular_length, kPositive)
        .means("Turns on Cox's dynamic angle, with this inner length.")
        .then(
            only_for(boundary, {BoundaryType::wall, BoundaryType::velocity}, "a molecular length"));
  }
}

void declare_lines(const Case& setup, Declarations& declared) {
  constexpr double kMemoryPerAxis = 0.08;
  for (int axis = 0; axis < setup.dimensions(); ++axis) {
    if (!has_local_angles(setup, 2 * axis) && !has_local_angles(setup, 2 * axis + 1)) continue;
    declared.fields.push_back(cotangent_field(axis));
    declared.fields.push_back(lead_field(axis));
    declared.memory += kMemoryPerAxis;
  }
}

/// As far as they can be seen at the start. A run warns of the rest.
void check_angles(const Case& setup, const Node& root, const Variables& variables, int side) {
  constexpr int kPlaces = 256;
  const ContactLineSettings::Side& given = lines_on(setup, side);
  const AngleRange range = angles_of(setup, side);
  const Program receding = compile(range.receding, variables, Scope::position);
  const Program advancing = compile(range.advancing, variables, Scope::position);
  const std::string path = "boundary." + kSideNames[side];
  const char* receding_key = given.receding.empty() ? "contact_angle" : "receding_angle";
  const char* advancing_key = given.advancing.empty() ? "contact_angle" : "advancing_angle";
  for (const Point<3>& point : grid_over(span_of_side(setup, side), kPlaces)) {
    const double least = value_at(receding, variables, point);
    const double most = value_at(advancing, variables, point);
    const auto refuse = [&](const char* key, const std::string& cause) {
      const bool is_uniform = receding.is_constant() && advancing.is_constant();
      fail_at(
          root, path + "." + key,
          is_uniform
              ? cause
              : fmt::format("at ({:.4g}) {}",
                            fmt::join(point.items, point.items + setup.dimensions(), ", "), cause));
    };
    for (const auto& [key, angle] : {std::pair{receding_key, least}, {advancing_key, most}}) {
      if (!(angle >= kLeastAngle && angle <= 180 - kLeastAngle))
        refuse(key, fmt::format("the angle is {:g}, and must be from {:g} to {:g} degrees", angle,
                                kLeastAngle, 180 - kLeastAngle));
    }
    if (least > most) {
      refuse(
          given.receding.empty() ? advancing_key : receding_key,
          fmt::format("the receding angle is above the advancing one: {} is {:g}, and {} is {:g}",
                      receding_key, least, advancing_key, most));
    }
    const double at_rest = setup.boundary.at(side).contact_angle;
    if (at_rest != Boundary{}.contact_angle && (at_rest < least || at_rest > most)) {
      refuse(
          "contact_angle",
          fmt::format("{:g} is not between the receding angle, {:g}, and the advancing one, {:g}",
                      at_rest, least, most));
    }
  }
}

void check_lines(const Case& setup, const Variables& variables, const Node& root) {
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    if (!has_local_angles(setup, side)) continue;
    const std::string path = "boundary." + kSideNames[side];
    if (setup.fluids.has_fixed_interface)
      fail_at(root, path, "a held interface has no contact line that could move");
    if (lines_on(setup, side).molecular_length >= setup.domain.size[side / 2])
      fail_at(root, path + ".molecular_length",
              "this is as large as the domain: it is about 1e-9 m in SI");
    check_angles(setup, root, variables, side);
  }
}

}  // namespace

AngleRange angles_of(const Case& setup, int side) {
  const ContactLineSettings::Side& given = lines_on(setup, side);
  const Formula at_rest =
      given.angle.empty() ? fmt::format("{}", setup.boundary.at(side).contact_angle) : given.angle;
  return {given.receding.empty() ? at_rest : given.receding,
          given.advancing.empty() ? at_rest : given.advancing};
}

bool has_rim(const Case& setup, int side) {
  const Boundary& boundary = setup.boundary.at(side);
  return boundary.type == BoundaryType::velocity && !boundary.gas.empty();
}

bool has_local_angles(const Case& setup, int side) {
  const ContactLineSettings::Side& given = lines_on(setup, side);
  return !given.angle.empty() || !given.advancing.empty() || !given.receding.empty() ||
         given.molecular_length > 0 || has_rim(setup, side);
}

FieldDeclaration cotangent_field(int axis) {
  return {.name = std::string("contact_cotangent_") + "xyz"[axis],
          .place = Place::sides,
          .prolongation = Prolongation::constant};
}

FieldDeclaration lead_field(int axis) {
  return {.name = std::string("contact_lead_") + "xyz"[axis],
          .place = Place::sides,
          .prolongation = Prolongation::constant};
}

Physics contact_line_physics() {
  return {"Contact lines", has_contact_lines, add_line_keys, declare_lines, nullptr, check_lines};
}

}  // namespace velia
