#include "core/case/case_keys.h"

#include "amr/layout.h"

namespace velia {
namespace {

void add_domain_keys(Key& keys, Case::Domain& domain) {
  keys.needed().means("The box that holds the flow.");
  keys.vector("size", domain.size, kPositive).needed().means("Its length along each axis.");
  keys.vector("origin", domain.origin, kAnyNumber).means("Its lowest corner.");
}

void add_fluid_keys(Key& keys, Fluid& fluid) {
  keys.group = "Each fluid";
  keys.number("density", fluid.density, kNonNegative).needed().means("Zero is Stokes flow.");
  keys.number("viscosity", fluid.viscosity, kNonNegative).means("The dynamic one.");
}

void add_fluids_keys(Key& root, Case::Fluids& fluids) {
  Key& keys = root.table("fluids").needed().means("The two fluids, and the forces on them.");
  add_fluid_keys(keys_of_fluid(root, kLiquid).needed().means("The fluid that is not the gas."),
                 fluids.liquid);
  add_fluid_keys(
      keys_of_fluid(root, kGas).by_default("the liquid").means("Needed if there is gas."),
      fluids.gas);
  keys.number("surface_tension", fluids.surface_tension, kNonNegative).means("Between the two.");
  keys.vector("gravity", fluids.gravity, kAnyNumber)
      .means(
          "Along a periodic axis walls carry the weight, or with no wall a mean pressure "
          "gradient does.");
  keys.formulas("force", fluids.force, Scope::mixture).drives().means("Per unit volume.");
  add_viscosity_mean_key(keys, fluids.viscosity_mean);
}

const Words kSideTypes{"wall", "slip", "axis", "velocity", "outflow", "periodic", "pressure"};

void add_side_keys(Key& keys, Boundary& side) {
  keys.group = "Each side";
  keys.has_leading_key = true;
  keys.by_default("a wall, or the axis").means("A type alone, or a table.");
  keys.choice("type", side.type, kSideTypes)
      .means("Giving it returns the side's other keys to their defaults.");
  keys.formulas("velocity", side.velocity, Scope::position)
      .drives()
      .printed_if(side.type == BoundaryType::velocity || side.velocity != Boundary{}.velocity)
      .means("In the laboratory frame.")
      .then(only_for(side, {BoundaryType::wall, BoundaryType::velocity}, "a velocity"));
  keys.formula("pressure", side.pressure, Scope::position)
      .drives()
      .printed_if(side.type == BoundaryType::pressure)
      .means("The static pressure, with its hydrostatic part.")
      .then(only_for(side, {BoundaryType::pressure}, "a pressure"));
  keys.formula("gas", side.gas, Scope::position)
      .drives()
      .by_default("the fluid beside it")
      .means("What enters: gas where this is positive, and liquid elsewhere.")
      .then(only_for(side, {BoundaryType::velocity, BoundaryType::pressure, BoundaryType::outflow},
                     "the key 'gas'"));
  keys.number("slip_length", side.slip_length, kNonNegative)
      .printed_if(side.slip_length > 0)
      .means("Navier's: the fluid slips by this times the rate of shear.")
      .then(only_for(side, {BoundaryType::wall, BoundaryType::velocity}, "a slip length"));
  keys.number("contact_angle", side.contact_angle, between(kLeastAngle, 180 - kLeastAngle))
      .printed_if(side.contact_angle != Boundary{}.contact_angle)
      .means("In degrees, through the liquid.");
}

void add_initial_keys(Key& keys, Case::Initial& initial) {
  keys.means("The state at time zero.");
  keys.formula("gas", initial.gas, Scope::position)
      .by_default("none")
      .means("Positive in the gas. Join shapes with `max`.");
  keys.formulas("velocity", initial.velocity, Scope::position)
      .means("The solver makes it free of divergence.");
}

void add_mesh_keys(Key& keys, Case::Mesh& mesh) {
  keys.needed().means("The sizes of the cells.");
  keys.number("finest", mesh.finest, kPositive)
      .needed()
      .means(
          "The largest cell size allowed at the interface. Cells may be up to 15% finer, to fit "
          "the box.");
  keys.number("coarsest", mesh.coarsest, or_infinity(kPositive))
      .means("The largest anywhere. Equal to `finest`, it gives a uniform mesh.");
  keys.number("velocity_error", mesh.velocity_error, or_infinity(kPositive))
      .means("Refine where interpolation misses the velocity by this share of the largest speed.");
  keys.formula("cell_size", mesh.cell_size, Scope::position)
      .means("The largest size at a place. It refines no further than `finest`.");
  keys.number("sequence", mesh.sequence, whole(1, kMostLevels))
      .printed_if(mesh.sequence > 1)
      .means(
          "With `time.steady`: the number of meshes, each twice as fine as the one before, that "
          "end with `finest`.");
  keys.number("target_error", mesh.target_error, kTargetErrors)
      .means("As in a short case. Without a bubble it applies to the first result.");
}

void add_time_keys(Key& keys, Case::Time& time) {
  keys.means("The steps, and when the run ends.");
  keys.number("end", time.end, or_infinity(kNonNegative))
      .means("The time to run to. In a short case it turns `steady` off.")
      .then([&time](const Node& /*value*/, const Node& /*table*/) {
        if (std::isfinite(time.end)) time.steady = 0;
      });
  keys.number("steady", time.steady, between(0, 1))
      .means(
          "End when the relative change in speed still to come is below this, or the speed is "
          "periodic.");
  keys.number("steady_window", time.steady_window, kPositive)
      .by_default("from the fluids and domain")
      .means(
          "The time over which the speed is averaged for that. In a general case it grows with a "
          "long transient.");
  keys.number("patience", time.patience, or_infinity(kPositive))
      .printed_if(time.patience < kUnlimited)
      .means("The longest wait on one mesh.");
  keys.formula("watch", time.watch, Scope::global)
      .by_default("the speed")
      .means("What must settle.");
  keys.number("accuracy", time.accuracy, between(1e-5, 0.5))
      .by_default("0.01, or 0.1 with `steady`")
      .means("The error that steps may leave in a transient, as a share of each field's range.");
  keys.number("cfl", time.cfl, between(1e-6, 0.75))
      .means("The Courant number, summed over the axes.");
  keys.number("max_dt", time.max_dt, or_infinity(kPositive)).means("The longest step.");
  keys.flag("resolve_waves", time.resolve_waves)
      .means("Keep to the capillary limit, where capillary waves matter.");
  keys.number("max_steps", time.max_steps, whole(0)).means("Ends the run normally.");
}

void add_solver_keys(Key& keys, Case::Solver& solver) {
  keys.means("How the equations are solved.");
  keys.number("tolerance", solver.tolerance, between(1e-16, 0.1))
      .means("The velocity that may leak from a cell, by the largest speed.");
  keys.flag("momentum_advection", solver.momentum_advection)
      .means("`false` drops it, for verification.");
  keys.flag("return_fragments", solver.return_fragments)
      .printed_if(solver.return_fragments)
      .means(
          "Returns to the bubble what it [sheds](steady.md#skirts-and-fragments). Not with heat.");
}

void add_output_keys(Key& keys, Case::Output& output) {
  keys.means("What is written without an event.");
  keys.number("refresh_seconds", output.refresh_seconds, kNonNegative)
      .means("Wall time between automatic checkpoints and reports; 0 for none.");
  keys.number("bubbles_every_steps", output.bubbles_every_steps, whole(0))
      .means("Steps between rows of `bubbles.csv`; 0 for none.");
  keys.choice("bubbles_of", output.bubbles_of, {"auto", "gas", "liquid"})
      .printed_if(output.bubbles_of != Listed::by_case)
      .means(
          "The fluid whose regions it lists. By itself it takes the liquid if the frame follows "
          "that, or if a side has `gas` and the domain starts mostly as gas.");
}

void add_probe_keys(Key& keys, WrittenEvent& written) {
  constexpr int kMostPoints = 10000;
  keys.means("Writes the solution at points, or along a line. They move with the frame.");
  keys.text("name", written.probe.name)
      .by_default("`probe` and the event's number")
      .means("Of its file.");
  keys.points("points", written.probe.points).means("In place of a line.");
  keys.vector("from", written.from, kAnyNumber)
      .printed_if(false)
      .by_default("none")
      .means("The ends of a line.");
  keys.vector("to", written.to, kAnyNumber)
      .printed_if(false)
      .by_default("none")
      .means("The ends of a line.");
  keys.number("count", written.count, whole(2, kMostPoints)).printed_if(false).means("Its points.");
}

}  // namespace

Key::Action only_for(const Boundary& side, const std::vector<BoundaryType>& types,
                     const std::string& what) {
  return [&side, types, what](const Node& value, const Node& /*table*/) {
    if (std::ranges::count(types, side.type) > 0) return;
    std::string names;
    for (const BoundaryType type : types) {
      if (!names.empty()) names += type == types.back() ? " or " : ", ";
      names += '"' + kSideTypes.at(static_cast<int>(type)) + '"';
    }
    value.fail("only a side of type " + names + " takes " + what);
  };
}

Key& add_geometry_key(Key& root, Geometry& geometry) {
  return root.choice("geometry", geometry, kGeometryNames);
}

Key& add_viscosity_mean_key(Key& fluids, ViscosityMean& mean) {
  return fluids.choice("viscosity_mean", mean, {"arithmetic", "harmonic", "sharp"})
      .means(
          "In cells that hold both fluids: see [the method](method.md#viscosity-in-a-cut-cell).");
}

Key& keys_of_fluid(Key& root, int fluid) {
  return root.table("fluids").table(fluid == kLiquid ? "liquid" : "gas");
}

Key& keys_of_side(Key& root, int side) {
  return root.table("boundary").table(kSideNames.at(side));
}

Key own_keys_of(Case& setup) {
  Key root;
  root.length = setup.dimensions();
  add_geometry_key(root, setup.geometry).means("About an axis, x is the axis and y the radius.");
  add_domain_keys(root.table("domain"), setup.domain);
  add_fluids_keys(root, setup.fluids);
  root.table("boundary").means("The sides of the box.");
  for (int side = 0; side < 2 * setup.dimensions(); ++side)
    add_side_keys(keys_of_side(root, side), setup.boundary.at(side));
  add_initial_keys(root.table("initial"), setup.initial);
  add_mesh_keys(root.table("mesh"), setup.mesh);
  root.table("frame")
      .means("The mesh may move.")
      .choice("follow", setup.frame.follow, {"none", "gas", "largest", "nose", "liquid"})
      .means("All the gas, its largest region, its point furthest along x, or all the liquid.");
  add_time_keys(root.table("time"), setup.time);
  add_solver_keys(root.table("solver"), setup.solver);
  add_output_keys(root.table("output"), setup.output);
  root.numbers("variables", setup.variables)
      .by_default("zeros")
      .means("Starting values of the variables that events set.");
  return root;
}

Key own_keys_of(Solid& solid, int dimensions) {
  const bool has_file = solid.shape.empty();
  Key keys;
  keys.name = "solid";
  keys.shape = Key::Shape::list;
  keys.length = dimensions;
  keys.means("A fixed body, or the walls of a channel.");
  keys.text("name", solid.name).by_default("`solid` and its number").means("In its results.");
  keys.formula("shape", solid.shape, Scope::position)
      .means("Positive in the solid, or true there.");
  keys.text("file", solid.file)
      .means("In place of a shape: a closed STL surface, from this file's folder.");
  keys.number("scale", solid.scale, kPositive)
      .printed_if(has_file)
      .means("Multiplies the file's coordinates: 0.001 for millimetres in a case in SI.");
  keys.vector("offset", solid.offset, kAnyNumber)
      .printed_if(has_file)
      .means("Is added after that.");
  keys.choice("inside", solid.encloses_fluid, {"solid", "fluid"})
      .printed_if(has_file)
      .means("What the file's surface encloses.");
  keys.text("checksum", solid.checksum).means("If given, the file must have this CRC-32.");
  keys.choice("type", solid.type, {"wall", "slip"}).means("No slip, or no friction.");
  keys.formulas("velocity", solid.velocity, Scope::position)
      .drives()
      .printed_if(solid.velocity != Solid{}.velocity)
      .means(
          "Along the surface, in the laboratory frame. It is read up to three cells from there.");
  keys.number("slip_length", solid.slip_length, kNonNegative)
      .printed_if(solid.slip_length > 0)
      .means("As on a side.");
  keys.formula("contact_angle", solid.contact_angle, Scope::position)
      .drives()
      .printed_if(solid.contact_angle != Solid{}.contact_angle)
      .means(
          "In degrees, through the liquid: from 15 to 165. At 0 the liquid wets the solid wholly, "
          "and at 180 the gas does.");
  keys.formula("advancing_angle", solid.advancing_angle, Scope::position)
      .drives()
      .by_default("`contact_angle`")
      .means("The liquid advances only above this angle.");
  keys.formula("receding_angle", solid.receding_angle, Scope::position)
      .drives()
      .by_default("`contact_angle`")
      .means("It recedes only below this one.");
  keys.number("molecular_length", solid.molecular_length, kPositive)
      .means("Turns on Cox's dynamic angle, with this inner length.");
  keys.vector("pivot", solid.pivot, kAnyNumber).means("The point that the torque is about.");
  return keys;
}

Key keys_of_event(WrittenEvent& written, int dimensions) {
  CaseEvent& event = written.event;
  Key keys;
  keys.name = "event";
  keys.shape = Key::Shape::list;
  keys.length = dimensions;
  keys.means("A schedule, and one or more things to do.");
  keys.number("every", event.timing.every, kPositive)
      .means(
          "At each multiple of this time, from zero. Steps are cut to land on it, which changes "
          "an answer by less than its accuracy.");
  keys.number("every_steps", event.timing.every_steps, whole(1)).means("Likewise in steps.");
  keys.numbers("at", event.timing.at, kNonNegative).means("At these times.");
  keys.formula("when", event.timing.when, Scope::global)
      .means(
          "Alone, the event runs each time that it becomes true; with a time or step, if it is "
          "true then.");
  keys.formulas("measure", event.measure, Scope::fields)
      .means("Volume integrals. Each becomes a variable and a column of `series.csv`.");
  keys.formulas("set", event.set, Scope::global)
      .means("Variables, which boundary and force expressions can read.");
  add_probe_keys(keys.table("probe"), written);
  const bool has_other_work = event.probe || !event.measure.empty() || !event.set.empty();
  keys.choice("do", event.action,
              {"none", "fields", "interface", "bubbles", "picture", "checkpoint", "stop"})
      .printed_if(event.action != Action::none || !has_other_work)
      .means("What to write, or to stop. The fields come with the interface.");
  return keys;
}

}  // namespace velia
