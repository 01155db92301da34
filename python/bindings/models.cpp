// Reduced models.
#include "cases/models/model.h"
#include "io/output/summary.h"
#include "python/bindings/bindings.h"

namespace velia::python {
namespace {

/// The summary as JSON, and the columns of the profile.
nb::tuple solve_named_model(const std::string& name, const Node& given) {
  std::string summary;
  Results results;
  {
    const nb::gil_scoped_release released;
    const Model& model = model_named(name);
    const Node inputs = model.with_defaults(given);
    results = model.solve(inputs);
    summary = model_summary(model.name, model.validity, inputs, results);
  }
  nb::dict profile;
  for (const std::string& column : results.wall.columns)
    profile[text_of(column)] = array_of(results.wall.column(column));
  return nb::make_tuple(summary, profile);
}

nb::dict describe_models() {
  nb::dict descriptions;
  for (const Model& model : models()) descriptions[text_of(model.name)] = model.description();
  return descriptions;
}

}  // namespace

void bind_models(nb::module_& module) {
  module.def("model", solve_named_model);
  module.def("models", describe_models);
}

}  // namespace velia::python
