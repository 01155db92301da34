// Dissolved species, which share one transport.
#pragma once

#include "core/physics/species/dissolved.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
class AllSpecies final : public Module<Dim>, public SpeciesAccount {
 public:
  explicit AllSpecies(Flow<Dim>& flow);

  /// One that the case has.
  [[nodiscard]] Dissolved<Dim>& named(const std::string& name);

  void resize() override;
  void start() override;
  void mark(Refinement<Dim>& refinement, double scale) override;
  void transport(const Step& step) override;
  void look_ahead(const Look& look) override;

 private:
  Transport<Dim> work_;
  std::deque<Dissolved<Dim>> all_;
};

extern template class AllSpecies<2>;
extern template class AllSpecies<3>;

}  // namespace velia::VELIA_BACKEND
