// The keys and choices of a general case. The choices are in the order of their enumerations.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace velia {

using Words = std::vector<std::string>;

inline const Words kGeometryNames{"planar", "axisymmetric", "3d"};
inline const Words kBoundaryNames{"wall", "slip", "axis", "velocity", "outflow", "periodic"};
inline const Words kViscosityMeanNames{"arithmetic", "harmonic"};
inline const Words kFollowNames{"none", "gas", "largest", "nose"};
inline const Words kActionNames{"none",    "fields",     "interface", "bubbles",
                                "picture", "checkpoint", "stop"};
inline const Words kVolatileFluidNames{"hmds", "hmds-early"};
inline const Words kSideNames{"x_min", "x_max", "y_min", "y_max", "z_min", "z_max"};

/// By kind of table.
inline const std::map<std::string, Words> kCaseKeys{
    {"top",
     {"geometry", "domain", "fluids", "boundary", "initial", "mesh", "frame", "time", "solver",
      "output", "variables", "event"}},
    {"domain", {"size", "origin"}},
    {"fluids", {"liquid", "gas", "surface_tension", "gravity", "force", "viscosity_mean"}},
    {"fluid", {"density", "viscosity"}},
    {"side", {"type", "velocity"}},
    {"initial", {"gas", "velocity"}},
    {"mesh", {"finest", "coarsest", "velocity_error", "cell_size"}},
    {"frame", {"follow"}},
    {"time", {"end", "steady", "steady_window", "cfl", "max_dt", "resolve_waves", "max_steps"}},
    {"solver", {"tolerance", "momentum_advection"}},
    {"output", {"refresh_seconds", "bubbles_every_steps"}},
    {"event", {"every", "every_steps", "at", "when", "do", "measure", "set", "probe"}},
    {"probe", {"name", "points", "from", "to", "count"}}};

}  // namespace velia
