// velia check
#include <fmt/format.h>

#include "app/commands.h"
#include "cases/job/job.h"

namespace velia {

void add_check(CLI::App& program) {
  const auto options = std::make_shared<CaseOptions>();
  CLI::App& command =
      *program.add_subcommand("check", "Print the general case, with defaults filled in");
  options->add_to(command);
  command.callback([options] { fmt::print("{}", describe(read_problem(options->read()))); });
}

}  // namespace velia
