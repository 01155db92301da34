#include "core/case/expression/variables.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/case/expression/compiler.h"
#include "gpu/errors.h"

namespace velia {
namespace {

Scope scope_of(int number) {
  if (number >= slot::kFirstGlobal) return Scope::global;
  if (number < 0) return Scope::fields;
  if (number < slot::kVelocity) return Scope::position;
  return number < slot::kFraction || number > slot::kViscosity ? Scope::fields : Scope::mixture;
}

bool is_identifier(const std::string& name) {
  const auto is_letter = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
  };
  const auto is_part = [&](char c) { return is_letter(c) || (c >= '0' && c <= '9'); };
  constexpr std::size_t kLongestName = 64;
  return !name.empty() && name.size() <= kLongestName && is_letter(name.front()) &&
         std::all_of(name.begin(), name.end(), is_part);
}

}  // namespace

Variables::Variables(const Case& setup, const std::vector<ModuleVariable>& of_modules)
    : slots_{{"p", slot::kPressure},
             {"f", slot::kFraction},
             {"gas_fraction", slot::kFraction},
             {"rho", slot::kDensity},
             {"mu", slot::kViscosity},
             {"t", slot::kTime},
             {"time", slot::kTime},
             {"step", slot::kStep},
             {"dt", slot::kTimeStep},
             {"cells", slot::kCells},
             {"gas_volume", slot::kGasVolume},
             {"interface_area", slot::kInterfaceArea},
             {"nose_x", slot::kNose},
             {"nose_velocity", slot::kNoseVelocity},
             {"max_speed", slot::kMaxSpeed}} {
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name(1, "xyz"[axis]);
    slots_[name] = slot::kPosition + axis;
    slots_[std::string(1, "uvw"[axis])] = slot::kVelocity + axis;
    slots_["centroid_" + name] = slot::kCentroid + axis;
    slots_["velocity_" + name] = slot::kGasVelocity + axis;
    slots_["frame_" + name] = slot::kFramePosition + axis;
    slots_["frame_velocity_" + name] = slot::kFrameVelocity + axis;
  }
  add(of_modules);
  for (const auto& [name, value] : setup.variables) globals_[declare(name)] = value;
  for (const CaseEvent& event : setup.events) {
    for (const auto& entry : event.measure) declare(entry.first);
    for (const auto& entry : event.set) declare(entry.first);
  }
}

void Variables::add(const std::vector<ModuleVariable>& of_modules) {
  int next_global = slot::kFirstModuleGlobal;
  for (const ModuleVariable& variable : of_modules) {
    if (std::ranges::count(fields_, variable.name) > 0)
      throw InputError(fmt::format("two of the case's fields have the name '{}'", variable.name));
    if (variable.scope != Scope::global) fields_.push_back(variable.name);
    slots_[variable.name] =
        variable.scope == Scope::global ? next_global++ : -static_cast<int>(fields_.size());
    if (variable.scope == Scope::surface) on_surface_.push_back(variable.name);
    if (variable.is_reported) reported_.push_back(variable.name);
  }
  if (next_global > slot::kFirstNamed)
    throw InputError("the case's modules have more variables than expressions have room for");
  for (const ModuleVariable& variable : of_modules) {
    if (variable.scope == Scope::global) globals_[slots_[variable.name]] = variable.value;
  }
}

int Variables::declare(const std::string& name) {
  const auto found = slots_.find(name);
  if (found != slots_.end() && found->second >= slot::kFirstNamed) return found->second;
  if (found != slots_.end() || is_reserved_word(name)) {
    throw InputError(fmt::format("the name '{}' is built in: choose another", name));
  }
  if (!is_identifier(name)) {
    throw InputError(fmt::format(
        "'{}' cannot name a variable: use up to 64 letters, digits and '_', with no digit first",
        name));
  }
  if (next_slot_ == slot::kCount) {
    throw InputError(fmt::format("a case may have {} variables and measures at most",
                                 slot::kCount - slot::kFirstNamed));
  }
  return slots_[name] = next_slot_++;
}

double Variables::value(const std::string& name) const {
  const auto found = slots_.find(name);
  if (found == slots_.end() || found->second < slot::kFirstGlobal) {
    throw InputError(fmt::format("there is no variable '{}'", name));
  }
  return globals_[found->second];
}

bool Variables::is_within(const std::string& name, Scope scope) const {
  const Scope least = scope_of(slots_.at(name));
  if (scope == Scope::material) return least <= Scope::position || slots_.at(name) < 0;
  if (scope != Scope::surface) return least <= scope;
  return least <= Scope::position || std::ranges::find(on_surface_, name) != on_surface_.end();
}

}  // namespace velia
