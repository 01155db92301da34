// The public header, in terms of the rest.
#include "cases/job/device_choice.h"
#include "cases/job/job.h"
#include "cases/job/own_events.h"
#include "cases/job/shared_run.h"
#include "gpu/errors.h"
#include "io/text_file.h"
#include "velia/velia.h"

namespace velia {
namespace {

Summary run_without_output(const Problem& problem, const JobOptions& options) {
  check_same_case(options.device.ranks, problem.setup);
  Simulation simulation(problem.setup, options.device);
  watch(problem, simulation);
  options.prepare(simulation);
  simulation.run();
  return summarise(simulation, evaluate(problem, simulation), 0);
}

}  // namespace

Experiment::Experiment(std::string case_text) : text_(std::move(case_text)) {}

Experiment Experiment::from_file(const std::filesystem::path& path) {
  Experiment experiment(read_text(path));
  experiment.name_ = path.string();
  return experiment;
}

void Experiment::set(std::string assignment) {
  overrides_.push_back(std::move(assignment));
}

void Experiment::add_event(When when, std::function<void(State&)> action) {
  events_.emplace_back(std::move(when), std::move(action));
}

Outcome Experiment::run(const RunSettings& settings) const {
  const Communicator ranks = settings.over_ranks ? ranks_for(settings.folder) : Communicator();
  Summary summary;
  work_together(ranks, [&] {
    Node root = parse_document(text_, name_);
    for (const std::string& assignment : overrides_) override_key(root, assignment);
    const Problem problem = read_problem_with(events_, root);
    JobOptions options;
    options.folder = settings.folder;
    options.device = device_for(problem.setup, settings.device, settings.threads, ranks);
    options.force = settings.force;
    options.resume = settings.resume;
    options.quiet = true;
    options.prepare = [this](Simulation& simulation) { add_own_events(events_, simulation); };
    summary =
        settings.folder.empty() ? run_without_output(problem, options) : run_job(problem, options);
  });
  if (summary.status == Status::failed) throw RunError(summary.error);
  Outcome outcome{name_of(summary.status), {}, summary.results.warnings};
  for (const Result& result : summary.results.values) {
    outcome.results[result.name] = result.value;
    if (result.error) outcome.errors[result.name] = *result.error;
  }
  return outcome;
}

}  // namespace velia
