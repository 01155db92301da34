// The keys and choices of a general case. The choices are in the order of their enumerations.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/case/case.h"

namespace velia {

using Words = std::vector<std::string>;

inline const Words kGeometryNames{"planar", "axisymmetric", "3d"};
inline const Words kBoundaryNames{"wall", "slip", "axis", "velocity", "outflow", "periodic"};
inline const Words kViscosityMeanNames{"arithmetic", "harmonic", "sharp"};
inline const Words kFollowNames{"none", "gas", "largest", "nose"};
inline const Words kActionNames{"none",    "fields",     "interface", "bubbles",
                                "picture", "checkpoint", "stop"};
inline const Words kVolatileFluidNames{"hmds", "hmds-early"};
inline const Words kInterfaceNames{"moving", "held"};
inline const Words kFluxLawNames{"kinetic", "thermodynamic", "statistical-rate"};

/// By kind of table.
inline const std::map<std::string, Words> kCaseKeys{
    {"top",
     {"geometry", "domain", "fluids", "boundary", "initial", "mesh", "frame", "time", "solver",
      "output", "variables", "event", "heat", "phase_change"}},
    {"domain", {"size", "origin"}},
    {"fluids",
     {"liquid", "gas", "surface_tension", "gravity", "force", "viscosity_mean", "interface"}},
    {"heat", {"reference_temperature", "nusselt_length", "nusselt_temperature"}},
    {"phase_change",
     {"latent_heat", "molar_mass", "air_molar_mass", "pressure", "air_fraction", "diffusivity",
      "antoine", "saturation_temperature", "law", "accommodation"}},
    {"fluid", {"density", "viscosity", "conductivity", "heat_capacity", "expansion"}},
    {"side",
     {"type", "velocity", "contact_angle", "temperature", "heat_flux", "wall_thickness",
      "wall_conductivity", "air_fraction"}},
    {"initial", {"gas", "velocity", "temperature", "air_fraction"}},
    {"mesh",
     {"finest", "coarsest", "velocity_error", "temperature_error", "cell_size", "sequence",
      "target_error"}},
    {"frame", {"follow"}},
    {"time",
     {"end", "steady", "steady_window", "patience", "watch", "accuracy", "cfl", "max_dt",
      "resolve_waves", "max_steps"}},
    {"solver", {"tolerance", "momentum_advection", "return_fragments"}},
    {"output", {"refresh_seconds", "bubbles_every_steps"}},
    {"event", {"every", "every_steps", "at", "when", "do", "measure", "set", "probe"}},
    {"probe", {"name", "points", "from", "to", "count"}}};

}  // namespace velia
