// The public header, in terms of the rest.
#include <algorithm>

#include "cases/job/device_choice.h"
#include "cases/job/job.h"
#include "gpu/errors.h"
#include "io/text_file.h"
#include "velia/velia.h"

namespace velia {
namespace {

class SimulationState final : public State {
 public:
  explicit SimulationState(Simulation& simulation) : simulation_(simulation) {}

  [[nodiscard]] double value(const std::string& name) const override {
    return simulation_.value(name);
  }
  void set(const std::string& name, double value) override { simulation_.set(name, value); }
  double integrate(const std::string& integrand) override {
    return simulation_.integrate(integrand);
  }
  void stop() override { simulation_.stop(); }

  PointValues probe(const std::array<double, 3>& point) override {
    const std::vector<Point<3>> points{{point[0], point[1], point[2]}};
    const Sample sample = simulation_.probe(points).front();
    const std::vector<double> temperature =
        values_of(simulation_.probe_fields(points), "temperature");
    return {sample.gas_fraction, std::to_array(sample.velocity.items), sample.pressure,
            temperature.empty() ? 0.0 : temperature.front()};
  }

 private:
  Simulation& simulation_;
};

template <class Result>
std::function<Result(Simulation&)> through_state(const std::function<Result(State&)>& call) {
  if (!call) return {};
  return [call](Simulation& simulation) {
    SimulationState state(simulation);
    return call(state);
  };
}

Summary run_without_output(const Problem& problem, const JobOptions& options) {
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
  Node root = parse_document(text_, name_);
  for (const std::string& assignment : overrides_) override_key(root, assignment);
  // A condition may wait for the rise from rest, which a short case with a start of its own has.
  const auto has_condition = [](const auto& event) { return bool(event.first.condition); };
  if (std::ranges::any_of(events_, has_condition) && root.find("initial") == nullptr)
    override_key(root, "initial={}");
  const Problem problem = read_problem(root);
  JobOptions options;
  options.folder = settings.folder;
  options.device = device_for(problem.setup, settings.device, settings.threads);
  options.force = settings.force;
  options.resume = settings.resume;
  options.quiet = true;
  options.prepare = [this](Simulation& simulation) {
    for (const auto& [when, action] : events_) {
      simulation.add({"caller",
                      {when.every, when.every_steps, when.at, through_state(when.condition)},
                      through_state(action)});
    }
  };
  const Summary summary =
      settings.folder.empty() ? run_without_output(problem, options) : run_job(problem, options);
  if (summary.status == Status::failed) throw RunError(summary.error);
  Outcome outcome{name_of(summary.status), {}, summary.results.warnings};
  for (const Result& result : summary.results.values) {
    outcome.results[result.name] = result.value;
    if (result.error) outcome.errors[result.name] = *result.error;
  }
  return outcome;
}

}  // namespace velia
