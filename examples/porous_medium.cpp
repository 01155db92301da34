// A new force in one file: Darcy's drag -k u in a porous medium. docs/architecture.md walks through
// it, and the tests build a program that has it.
#include "amr/loops.h"
#include "core/physics/module_kind.h"
#include "gpu/errors.h"

namespace velia {

struct PorousSettings {
  Formula resistance;  ///< k, which is the viscosity over the permeability.
};

}  // namespace velia

namespace velia::VELIA_BACKEND {
namespace {

const FieldDeclaration kResistance{
    .name = "resistance", .variable = "k", .prolongation = Prolongation::constant};

const Formula& given_resistance(const Case& setup) {
  return setup.modules.of<PorousSettings>().resistance;
}

bool is_porous(const Case& setup) {
  return !given_resistance(setup).empty();
}

void add_keys(Case& setup, Key& root) {
  root.table("porous")
      .means("A porous medium that is fixed to the mesh.")
      .formula("resistance", setup.modules.of<PorousSettings>().resistance, Scope::position)
      .means("The drag per unit volume and speed. It is explicit: keep max_dt below rho / k.");
}

void declare(const Case& setup, Declarations& declared) {
  if (is_porous(setup)) declared.fields.push_back(kResistance);
}

template <int Dim>
class PorousMedium final : public Module<Dim> {
 public:
  explicit PorousMedium(Flow<Dim>& flow) : flow_(flow), resistance_(flow.field(kResistance)) {}

  void start() override {
    if (!set_field(flow_, resistance_, given_resistance(flow_.setup), 0, kUnlimited))
      throw InputError("porous.resistance must be zero or more everywhere in the domain");
  }

  void add_forces() override {
    const CellView<double> resistance = resistance_.view();
    const FaceView<double> velocity = flow_.velocity.view();
    const FaceView<float> force = flow_.force.view();
    for_each_face(flow_.tree, flow_.tree.face_owners(), "porous drag",
                  [=] VELIA_KERNEL(const Face<Dim>& face) {
                    force.at(face) -= static_cast<float>(mean_at(resistance, face) *
                                                         velocity.at(face) * face.volume());
                  });
  }

 private:
  Flow<Dim>& flow_;
  Field& resistance_;
};

}  // namespace

ModuleKind porous_medium_module() {
  return module_kind<PorousMedium>({"A porous medium", is_porous, add_keys, declare});
}

}  // namespace velia::VELIA_BACKEND
