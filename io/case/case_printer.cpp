#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/case/case_file.h"
#include "io/case/case_keys.h"

namespace velia {
namespace {

class CasePrinter {
 public:
  explicit CasePrinter(const Case& setup) : setup_(setup) {}

  std::string print() {
    choice("geometry", kGeometryNames, setup_.geometry);
    table("domain");
    entry("size", point(setup_.domain.size));
    entry("origin", point(setup_.domain.origin));
    fluids();
    if (setup_.has_heat()) heat();
    if (setup_.changes_phase()) phase_change();
    boundary();
    table("initial");
    entry("gas", quoted(setup_.initial.gas));
    entry("velocity", formulas(setup_.initial.velocity));
    formula("temperature", setup_.initial.temperature);
    formula("air_fraction", setup_.initial.air_fraction);
    mesh();
    table("frame");
    choice("follow", kFollowNames, setup_.frame.follow);
    time();
    table("solver");
    entry("tolerance", setup_.solver.tolerance);
    entry("momentum_advection", setup_.solver.momentum_advection);
    if (setup_.solver.return_fragments) entry("return_fragments", true);
    table("output");
    entry("refresh_seconds", setup_.output.refresh_seconds);
    entry("bubbles_every_steps", setup_.output.bubbles_every_steps);
    if (!setup_.variables.empty()) table("variables");
    for (const auto& [name, value] : setup_.variables) entry(name, value);
    for (const CaseEvent& each : setup_.events) event(each);
    return text_;
  }

 private:
  void table(const std::string& name) { text_ += fmt::format("\n[{}]\n", name); }

  template <class Value>
  void entry(const std::string& key, const Value& value) {
    text_ += fmt::format("{} = {}\n", key, value);
  }

  void formula(const std::string& key, const Formula& text) {
    if (!text.empty()) entry(key, quoted(text));
  }

  template <class Choice>
  void choice(const std::string& key, const Words& names, Choice value) {
    entry(key, quoted(names.at(static_cast<int>(value))));
  }

  [[nodiscard]] std::string point(const Point<3>& value) const {
    return fmt::format("[{}]", fmt::join(value.items, value.items + setup_.dimensions(), ", "));
  }

  [[nodiscard]] std::string formulas(const VectorFormula& vector) const {
    Words parts;
    for (int axis = 0; axis < setup_.dimensions(); ++axis) parts.push_back(quoted(vector.at(axis)));
    return fmt::format("[{}]", fmt::join(parts, ", "));
  }

  void named_formulas(const std::string& key, const std::map<std::string, Formula>& named) {
    Words parts;
    for (const auto& [name, text] : named) parts.push_back(name + " = " + quoted(text));
    if (!parts.empty()) entry(key, fmt::format("{{ {} }}", fmt::join(parts, ", ")));
  }

  void fluid(const std::string& name, const Fluid& properties) {
    const std::string thermal =
        setup_.has_heat()
            ? fmt::format(", conductivity = {}, heat_capacity = {}, expansion = {}",
                          properties.conductivity, properties.heat_capacity, properties.expansion)
            : "";
    entry(name, fmt::format("{{ density = {}, viscosity = {}{} }}", properties.density,
                            properties.viscosity, thermal));
  }

  void heat() {
    table("heat");
    entry("reference_temperature", setup_.heat.reference_temperature);
    entry("nusselt_length", setup_.heat.nusselt_length);
    formula("nusselt_temperature", setup_.heat.nusselt_temperature);
  }

  void phase_change() {
    const Case::PhaseChange& change = setup_.phase_change;
    table("phase_change");
    entry("latent_heat", change.latent_heat);
    entry("molar_mass", change.molar_mass);
    entry("air_molar_mass", change.air_molar_mass);
    entry("pressure", change.pressure);
    entry("air_fraction", change.air_fraction);
    if (change.diffusivity > 0) entry("diffusivity", change.diffusivity);
    entry("antoine", fmt::format("[{}, {}, {}]", change.saturation.a, change.saturation.b,
                                 change.saturation.c));
    choice("law", kFluxLawNames, change.law);
    entry("accommodation", change.accommodation);
  }

  void fluids() {
    const Case::Fluids& fluids = setup_.fluids;
    table("fluids");
    fluid("liquid", fluids.liquid);
    fluid("gas", fluids.gas);
    formula("surface_tension", fluids.tension_formula);
    if (!setup_.varies_tension()) entry("surface_tension", fluids.surface_tension);
    entry("gravity", point(fluids.gravity));
    entry("force", formulas(fluids.force));
    choice("viscosity_mean", kViscosityMeanNames, fluids.viscosity_mean);
    choice("interface", kInterfaceNames, fluids.holds_interface);
  }

  void boundary() {
    table("boundary");
    for (int side = 0; side < 2 * setup_.dimensions(); ++side) {
      const Boundary& boundary = setup_.boundary.at(side);
      const std::string type = quoted(kBoundaryNames.at(static_cast<int>(boundary.type)));
      const bool moves =
          boundary.type == BoundaryType::velocity || boundary.velocity != Boundary{}.velocity;
      std::string more = moves ? ", velocity = " + formulas(boundary.velocity) : "";
      if (boundary.contact_angle != 90)
        more += fmt::format(", contact_angle = {}", boundary.contact_angle);
      for (const auto& [key, text] : {std::pair{"temperature", boundary.temperature},
                                      {"heat_flux", boundary.heat_flux},
                                      {"air_fraction", boundary.air_fraction}}) {
        if (!text.empty()) more += fmt::format(", {} = {}", key, quoted(text));
      }
      if (boundary.wall_thickness > 0)
        more += fmt::format(", wall_thickness = {}, wall_conductivity = {}",
                            boundary.wall_thickness, boundary.wall_conductivity);
      entry(kSideNames[side], more.empty() ? type : fmt::format("{{ type = {}{} }}", type, more));
    }
  }

  void mesh() {
    table("mesh");
    entry("finest", setup_.mesh.finest);
    entry("coarsest", setup_.mesh.coarsest);
    entry("velocity_error", setup_.mesh.velocity_error);
    if (setup_.has_heat()) entry("temperature_error", setup_.mesh.temperature_error);
    formula("cell_size", setup_.mesh.cell_size);
    if (setup_.mesh.sequence > 1) entry("sequence", setup_.mesh.sequence);
    if (setup_.mesh.target_error > 0) entry("target_error", setup_.mesh.target_error);
  }

  void time() {
    const Case::Time& time = setup_.time;
    table("time");
    entry("end", time.end);
    entry("steady", time.steady);
    if (time.steady_window > 0) entry("steady_window", time.steady_window);
    if (time.patience < kUnlimited) entry("patience", time.patience);
    formula("watch", time.watch);
    if (time.accuracy > 0) entry("accuracy", time.accuracy);
    entry("cfl", time.cfl);
    entry("max_dt", time.max_dt);
    entry("resolve_waves", time.resolve_waves);
    if (time.max_steps != Case::Time{}.max_steps) entry("max_steps", time.max_steps);
  }

  void event(const CaseEvent& event) {
    const Timing& timing = event.timing;
    table("[event]");
    if (timing.every > 0) entry("every", timing.every);
    if (timing.every_steps > 0) entry("every_steps", timing.every_steps);
    if (!timing.at.empty()) entry("at", fmt::format("[{}]", fmt::join(timing.at, ", ")));
    formula("when", timing.when);
    named_formulas("measure", event.measure);
    named_formulas("set", event.set);
    if (event.probe) {
      Words points;
      for (const Point<3>& each : event.probe->points) points.push_back(point(each));
      entry("probe", fmt::format("{{ name = {}, points = [{}] }}", quoted(event.probe->name),
                                 fmt::join(points, ", ")));
    }
    const bool has_other_work = event.probe || !event.measure.empty() || !event.set.empty();
    if (event.action != Action::none || !has_other_work) choice("do", kActionNames, event.action);
  }

  const Case& setup_;
  std::string text_;
};

}  // namespace

std::string print_case(const Case& setup) {
  return CasePrinter(setup).print();
}

}  // namespace velia
