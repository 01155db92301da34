// velia model
#include "cases/models/model.h"

#include <fmt/format.h>

#include "app/commands.h"
#include "io/output/csv_file.h"
#include "io/output/summary.h"

namespace velia {
namespace {

void list_models() {
  for (const Model& model : models()) {
    fmt::print("{}\n  {}.\n  Valid for: {}.\n", model.name, model.purpose, model.validity);
    for (const ModelInput& input : model.inputs)
      fmt::print("    {:<28}{}\n",
                 input.usual.empty() ? input.name : input.name + "=" + input.usual, input.meaning);
    fmt::print("\n");
  }
}

void solve(const ModelOptions& options) {
  Node name;
  name.kind = Node::Kind::text;
  name.characters = options.name;
  name.where = "model";
  const Model& model = model_named(name);
  Node given;
  given.where = model.name;
  for (const std::string& assignment : options.assignments)
    override_key(given, assignment, model.name);
  const Node inputs = model.with_defaults(given);
  const Results results = model.solve(inputs);
  if (!options.profile_path.empty()) {
    if (results.wall.rows.empty()) given.fail("this model has no profile");
    if (std::filesystem::exists(options.profile_path))
      given.fail(options.profile_path + " exists: choose another name");
    write_csv(options.profile_path, results.wall);
  }
  fmt::print("{}", model_summary(model.name, model.validity, inputs, results));
}

}  // namespace

int model_command(const ModelOptions& options) {
  options.name.empty() ? list_models() : solve(options);
  return exit_status::kFinished;
}

}  // namespace velia
