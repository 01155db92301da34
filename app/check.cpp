// velia check, and velia schema
#include <fmt/format.h>

#include "app/commands.h"
#include "cases/problems/key_manual.h"
#include "io/text_file.h"
#include "study/conduct.h"

namespace velia {

int check_command(const CaseOptions& options) {
  const Node root = options.read();
  if (is_study(root)) {
    fmt::print("{}", describe(read_study(root, options.path)));
    return exit_status::kFinished;
  }
  const Problem problem = read_problem(root);
  for (const std::string& caveat : problem.caveats) say("warning: " + caveat);
  fmt::print("{}", describe(problem));
  return exit_status::kFinished;
}

int schema_command(const SchemaOptions& options) {
  const std::string& reference_path = options.reference_path;
  fmt::print("{}",
             reference_path.empty() ? case_schema() : with_key_tables(read_text(reference_path)));
  return exit_status::kFinished;
}

}  // namespace velia
