// velia model
#include "cases/models/model.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "app/commands.h"
#include "io/output/csv_file.h"
#include "io/output/summary.h"

namespace velia {
namespace {

struct ModelOptions {
  std::string name;
  std::vector<std::string> assignments;
  std::string profile_path;
};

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

void add_model(CLI::App& program) {
  const auto options = std::make_shared<ModelOptions>();
  CLI::App& command = *program.add_subcommand("model", "Solve a reduced model, or list them all");
  command.add_option("NAME", options->name, "The model");
  command.add_option("INPUTS", options->assignments, "Its inputs")->type_name("KEY=VALUE");
  command.add_option("--csv", options->profile_path, "Also save its profile")->type_name("FILE");
  command.callback([options] { options->name.empty() ? list_models() : solve(*options); });
}

}  // namespace velia
