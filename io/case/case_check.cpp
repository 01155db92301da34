// What the parts of a case must agree on.
#include <fmt/format.h>

#include "core/case/expression/compiler.h"
#include "core/case/places.h"
#include "core/run/built_in_events.h"
#include "core/run/declarations.h"
#include "core/run/mesh_size.h"
#include "core/run/solver.h"
#include "core/run/step_limits.h"
#include "gpu/errors.h"
#include "gpu/launcher.h"
#include "io/case/case_file.h"

namespace velia {
namespace {

bool is_zero(const Formula& text, const Variables& variables) {
  const Program program = compile(text, variables, Scope::fields);
  return program.is_constant() && program.evaluate({}) == 0;
}

void check_finite(const Case& setup, const Node& root, int side, const std::string& key,
                  const Formula& text) {
  constexpr int kPlaces = 256;
  if (text.empty() || text == "0") return;
  const Variables variables = variables_of(setup);
  const Program program = compile(text, variables, Scope::position);
  for (const Point<3>& point : grid_over(span_of_side(setup, side), kPlaces)) {
    if (!std::isfinite(value_at(program, variables, point)))
      fail_at(root, "boundary." + kSideNames[side] + "." + key,
              "the expression is not finite all over the side");
  }
}

void check_boundaries(const Case& setup, const Node& root) {
  const Variables variables = variables_of(setup);
  const bool has_axis = setup.geometry == Geometry::axisymmetric && setup.domain.origin[1] == 0;
  for (int side = 0; side < 2 * setup.dimensions(); ++side) {
    const Boundary& boundary = setup.boundary.at(side);
    const std::string path = "boundary." + kSideNames[side];
    const bool periodic = boundary.type == BoundaryType::periodic;
    if (periodic && setup.boundary.at(side ^ 1).type != BoundaryType::periodic) {
      fail_at(root, path,
              fmt::format("a periodic side needs {} to be periodic too", kSideNames[side ^ 1]));
    }
    if (periodic && side / 2 == 1 && setup.geometry == Geometry::axisymmetric)
      fail_at(root, path, "the radius cannot be periodic");
    if ((boundary.type == BoundaryType::axis) != (has_axis && side == 2)) {
      fail_at(root, path, "the side y = 0 of an axisymmetric case, and no other, must be \"axis\"");
    }
    if (boundary.contact_angle != 90 && boundary.type != BoundaryType::wall &&
        boundary.type != BoundaryType::slip && boundary.type != BoundaryType::velocity)
      fail_at(root, path,
              "only a side of type \"wall\", \"slip\" or \"velocity\" takes a contact angle");
    check_finite(setup, root, side, "pressure", boundary.pressure);
    check_finite(setup, root, side, "gas", boundary.gas);
    if (!boundary.gas.empty() && setup.fluids.has_fixed_interface)
      fail_at(root, path + ".gas", "a held interface cannot let another fluid in");
    if (!boundary.gas.empty() && setup.solver.return_fragments)
      fail_at(root, path + ".gas", "solver.return_fragments would take away what enters");
    if (boundary.type == BoundaryType::wall &&
        !is_zero(boundary.velocity.at(side / 2), variables)) {
      fail_at(root, path, "nothing passes through a wall: use type = \"velocity\"");
    }
  }
}

void check_fluids(const Case& setup, const Node& root) {
  const Case::Fluids& fluids = setup.fluids;
  for (const auto& [name, fluid] :
       {std::pair{"fluids.liquid", fluids.liquid}, {"fluids.gas", fluids.gas}}) {
    if (fluid.density == 0 && fluid.viscosity == 0)
      fail_at(root, name, "a fluid needs a density, a viscosity or both");
  }
  if (setup.time.resolve_waves && fluids.liquid.density + fluids.gas.density == 0) {
    fail_at(root, "time.resolve_waves", "fluids with no density have no capillary waves");
  }
  if (setup.geometry != Geometry::axisymmetric) return;
  if (setup.domain.origin[1] < 0)
    fail_at(root, "domain.origin", "y is the radius, and cannot be negative");
  if (fluids.gravity[1] != 0) {
    fail_at(root, "fluids.gravity",
            "in an axisymmetric case gravity lies along the axis, x; for a plane flow set geometry "
            "= \"planar\"");
  }
}

void check_time(const Case& setup, const Node& root) {
  bool ends = std::isfinite(setup.time.end) || setup.time.steady > 0 ||
              setup.time.max_steps < Case::Time{}.max_steps;
  for (const CaseEvent& event : setup.events) ends = ends || event.action == Action::stop;
  if (!ends)
    fail_at(root, "time.end",
            "the run has no end: give end, steady, max_steps or an event that stops it");
  check_interval(setup, root, "time.max_dt", setup.time.max_dt);
  for (const CaseEvent& event : setup.events)
    check_interval(setup, root, "event.every", event.timing.every);
  if (setup.mesh.target_error > 0 && setup.time.steady == 0) {
    fail_at(root, root.find("target_error") != nullptr ? "target_error" : "mesh.target_error",
            "this is for a steady answer, and the case runs to a given end");
  }
  const Vec<bool, 3> followed = followed_axes(setup);
  if (setup.frame.follow != Follow::none && !followed[0] && !followed[1] && !followed[2]) {
    fail_at(root, "frame.follow",
            "the frame can move only along an axis whose two ends are velocity, outflow, pressure "
            "or periodic");
  }
}

void check_mesh(const Case& setup, const Node& root) {
  if (setup.mesh.coarsest < setup.mesh.finest)
    fail_at(root, "mesh.coarsest", fmt::format("this is below mesh.finest, {}", setup.mesh.finest));
  const std::string path =
      root.find("cells_per_diameter") != nullptr ? "cells_per_diameter" : "mesh.finest";
  MeshSize size;
  try {
    size = estimate_mesh(setup);
  } catch (const InputError& error) {
    fail_at(root, path, error.what());
  }
  if (size.cells > (is_one_of_several() ? kMostSharedCells : kMostCells)) {
    fail_at(
        root, path,
        fmt::format("the mesh would have about {:.2g} cells, and the limit is {:.0g}, or {:.0g} "
                    "under mpirun",
                    size.cells, kMostCells, kMostSharedCells));
  }
  if (!size.shape_is_finite)
    fail_at(root, "initial.gas", "the expression is not a number in part of the domain");
  const bool is_meant_empty =
      compile(setup.initial.gas, variables_of(setup), Scope::position).is_constant();
  if (!size.has_gas && !is_meant_empty) {
    fail_at(root, "initial.gas",
            "there is no gas in the domain: the expression is nowhere positive in it, or only "
            "within less than a cell");
  }
  if (setup.frame.follow == Follow::liquid) {
    if (!size.has_gas || !size.has_liquid)
      fail_at(root, "frame.follow",
              "there is no drop to follow: initial.gas must leave room for one");
    if (setup.solver.return_fragments)
      fail_at(root, "solver.return_fragments",
              "this is for a bubble, and the frame follows the liquid");
  }
  if (!size.has_gas && setup.frame.follow != Follow::none)
    fail_at(root, "frame.follow", "there is no gas to follow");
}

}  // namespace

void check_interval(const Case& setup, const Node& root, const std::string& path, double interval) {
  // Beyond the second, the clock could not tell one step from the next.
  const double most_steps =
      setup.time.max_steps == Case::Time{}.max_steps ? 1e9 : 1 / kTimeRounding;
  const double span = std::min(setup.time.end, natural_time(setup));
  if (interval <= 0 || span <= most_steps * interval) return;
  fail_at(root, path,
          fmt::format("{:g} is too short: it would take {:.2g} steps to reach the time {:.3g}",
                      interval, span / interval, span));
}

void check_case(const Case& setup, const Node& root) {
  check_fluids(setup, root);
  check_boundaries(setup, root);
  for (const Physics& physics : all_physics()) {
    if (physics.check != nullptr) physics.check(setup, root);
    if (physics.check_values != nullptr) physics.check_values(setup, variables_of(setup), root);
  }
  check_time(setup, root);
  check_mesh(setup, root);
}

}  // namespace velia
