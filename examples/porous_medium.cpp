// A new force in one file: Darcy's drag -k s u, in a medium that fills the share s of each cell.
// docs/architecture.md walks through it, and the tests build a program that has it.
#include "amr/loops.h"
#include "core/physics/module_kind.h"
#include "gpu/errors.h"

namespace velia {

struct PorousSettings {
  double resistance = 0;
  Formula share = "1";
};

}  // namespace velia

namespace velia::VELIA_BACKEND {
namespace {

const FieldDeclaration kShare{
    .name = "porous_share", .variable = "s", .prolongation = Prolongation::constant};

bool is_porous(const Case& setup) {
  return setup.modules.of<PorousSettings>().resistance > 0;
}

double least_density(const Case& setup) {
  return std::min(setup.fluids.liquid.density, setup.fluids.gas.density);
}

void add_keys(Case& setup, Key& root) {
  Key& keys = root.table("porous").printed_if(is_porous(setup)).means("A porous medium.");
  PorousSettings& own = setup.modules.of<PorousSettings>();
  keys.number("resistance", own.resistance, kPositive)
      .needed()
      .means("Viscosity over permeability.");
  keys.formula("share", own.share, Scope::position).means("Where it is, from 0 to 1.");
}

void declare(const Case& setup, Declarations& declared) {
  if (is_porous(setup)) declared.fields.push_back(kShare);
}

void check(const Case& setup, const Node& root) {
  if (is_porous(setup) && (least_density(setup) == 0 || setup.frame.follow != Follow::none))
    fail_at(root, "porous",
            "the drag is explicit and on the mesh: it needs inertia, and a fixed frame");
}

template <int Dim>
class PorousMedium final : public Module<Dim>, public Account {
 public:
  explicit PorousMedium(Flow<Dim>& flow)
      : flow_(flow),
        own_(flow.setup.modules.template of<PorousSettings>()),
        share_(flow.field(kShare)) {}

  void start() override {
    if (!set_field(flow_, share_, own_.share, 0, 1))
      throw InputError("porous.share must be from 0 to 1 everywhere in the domain");
  }

  void add_forces() override {
    const double resistance = own_.resistance;
    const CellView<double> share = share_.view();
    const FaceView<double> velocity = flow_.velocity.view();
    const FaceView<float> force = flow_.force.view();
    for_each_face(flow_.tree, flow_.tree.face_owners(), "porous drag",
                  [=] VELIA_KERNEL(const Face<Dim>& face) {
                    const double drag = resistance * mean_at(share, face) * velocity.at(face);
                    force.at(face) -= static_cast<float>(drag * face.volume());
                  });
  }

  /// The drag takes no more than half of a velocity in one step.
  void add_demands(const Standing& /*now*/, Demands& demands) const override {
    const double stable = least_density(flow_.setup) / (2 * own_.resistance);
    demands.longest_step = std::min(demands.longest_step, stable);
  }

 private:
  Flow<Dim>& flow_;
  const PorousSettings& own_;
  Field& share_;
};

}  // namespace

ModuleKind porous_medium_module() {
  return module_kind<PorousMedium>({"A porous medium", is_porous, add_keys, declare, check});
}

}  // namespace velia::VELIA_BACKEND
