#include "cases/job/own_events.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/case/expression/spelling.h"
#include "io/case/case_file.h"

namespace velia {
namespace {

using Names = std::set<std::string>;

class SimulationState final : public State {
 public:
  SimulationState(Simulation& simulation, Names& unread)
      : simulation_(simulation), unread_(unread) {}

  [[nodiscard]] double value(const std::string& name) const override {
    unread_.erase(name);
    return simulation_.value(name);
  }
  void set(const std::string& name, double value) override {
    const bool is_new = !simulation_.variables().slots().contains(name);
    simulation_.set(name, value);
    if (is_new) unread_.insert(name);
  }
  double integrate(const std::string& integrand) override {
    for (const std::string& name : names_in(integrand)) unread_.erase(name);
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
  Names& unread_;  ///< What events have set, and nothing has declared or read.
};

template <class Result>
std::function<Result(Simulation&)> through_state(const std::function<Result(State&)>& call,
                                                 const std::shared_ptr<Names>& unread) {
  if (!call) return {};
  return [call, unread](Simulation& simulation) {
    SimulationState state(simulation, *unread);
    return call(state);
  };
}

Event warning_of(const std::shared_ptr<Names>& unread) {
  return {"unread variables", {.at_end = true}, [unread](Simulation& simulation) {
            for (const std::string& name : *unread) {
              simulation.warn(fmt::format(
                  "an event sets '{}', which nothing declares or reads: see [variables]", name));
            }
          }};
}

}  // namespace

Problem read_problem_with(const OwnEvents& events, Node root) {
  // A condition may wait for the rise from rest, which a short case with a start of its own has.
  const auto has_condition = [](const auto& event) { return bool(event.first.condition); };
  if (std::ranges::any_of(events, has_condition) && root.find("initial") == nullptr)
    override_key(root, "initial={}");
  // An event may read any variable.
  for (Node& table : root.children) {
    if (events.empty() || lower_case(table.key) != "variables") continue;
    for (Node& variable : table.children) variable.origin = Node::Origin::file;
  }
  Problem problem = read_problem(root);
  for (const auto& event : events) check_interval(problem.setup, root, "every", event.first.every);
  return problem;
}

void add_own_events(const OwnEvents& events, Simulation& simulation) {
  if (events.empty()) return;
  const auto unread = std::make_shared<Names>();
  for (const auto& [when, action] : events) {
    simulation.add({"caller",
                    {when.every, when.every_steps, when.at, through_state(when.condition, unread)},
                    through_state(action, unread)});
  }
  simulation.add(warning_of(unread));
}

}  // namespace velia
