// The parts of a case that belong to modules, each in a struct of the module's own.
#pragma once

#include <any>
#include <map>
#include <typeindex>

namespace velia {

/// A struct must be the same type for every backend: declare it in `velia` itself.
class Settings {
 public:
  /// The reference stays good for as long as this object lives.
  template <class Own>
  Own& of() {
    return std::any_cast<Own&>(entries_.try_emplace(typeid(Own), Own{}).first->second);
  }

  template <class Own>
  [[nodiscard]] const Own& of() const {
    static const Own kDefaults{};
    const auto found = entries_.find(typeid(Own));
    return found == entries_.end() ? kDefaults : std::any_cast<const Own&>(found->second);
  }

 private:
  std::map<std::type_index, std::any> entries_;
};

}  // namespace velia
