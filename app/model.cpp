// velia model
#include "cases/models/model.h"

#include <fmt/format.h>

#include "app/commands.h"
#include "io/output/csv_file.h"
#include "io/output/summary.h"

namespace velia {
namespace {

void list_models() {
  for (const Model& model : models()) fmt::print("{}\n", model.description());
}

void solve(const ModelOptions& options) {
  const Model& model = model_named(options.name);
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
