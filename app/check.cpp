// velia check, and velia schema
#include <fmt/format.h>

#include "app/commands.h"
#include "cases/problems/key_manual.h"
#include "io/text_file.h"

namespace velia {

int check_command(const CaseOptions& options) {
  fmt::print("{}", describe(read_problem(options.read())));
  return exit_status::kFinished;
}

int schema_command(const SchemaOptions& options) {
  const std::string& reference_path = options.reference_path;
  fmt::print("{}",
             reference_path.empty() ? case_schema() : with_key_tables(read_text(reference_path)));
  return exit_status::kFinished;
}

}  // namespace velia
