#include "core/run/modules.h"

namespace velia::VELIA_BACKEND {

ModuleKind solids_module();
ModuleKind held_interface_module();
ModuleKind contact_line_module();
ModuleKind heat_module();
ModuleKind phase_change_module();
ModuleKind species_module();
ModuleKind surfactant_module();
ModuleKind varying_tension_module();
ModuleKind rheology_module();
ModuleKind porous_medium_module();

std::vector<ModuleKind> module_kinds() {
  return {
      solids_module(),        held_interface_module(),  contact_line_module(),
      heat_module(),          phase_change_module(),    species_module(),
      surfactant_module(),    varying_tension_module(), rheology_module(),
#ifdef VELIA_WITH_EXAMPLE
      porous_medium_module(),
#endif
  };
}

}  // namespace velia::VELIA_BACKEND
