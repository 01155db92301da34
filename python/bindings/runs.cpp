// Running cases and studies without the GIL, and calling back into Python meanwhile.
#include <atomic>
#include <thread>

#include "cases/job/device_choice.h"
#include "cases/job/own_events.h"
#include "cases/job/shared_run.h"
#include "gpu/errors.h"
#include "python/bindings/bindings.h"
#include "study/conduct.h"

namespace velia::python {
namespace {

/// Python may keep this after its event, when the state has gone.
class LentState {
 public:
  explicit LentState(State& state) : state_(&state) {}

  [[nodiscard]] State& state() const {
    if (state_ == nullptr) throw RunError("a state can be used only during its event");
    return *state_;
  }
  void take_back() { state_ = nullptr; }

 private:
  State* state_;
};

/// What `callable` raises passes through the run to its caller.
template <class Result>
std::function<Result(State&)> calling(nb::handle callable) {
  if (callable.is_none()) return {};
  return [callable](State& state) {
    const nb::gil_scoped_acquire held;
    const nb::object lent = nb::cast(LentState(state));
    const auto take_back = [](LentState* each) { each->take_back(); };
    const std::unique_ptr<LentState, decltype(take_back)> loan(nb::inst_ptr<LentState>(lent));
    const nb::object answer = callable(lent);
    if constexpr (!std::is_void_v<Result>) {
      const int truth = PyObject_IsTrue(answer.ptr());
      if (truth < 0) throw nb::python_error();
      return truth == 1;
    }
  };
}

/// The events borrow their callables from the list.
OwnEvents events_from(const nb::list& listed) {
  OwnEvents events;
  for (const nb::handle event : listed) {
    const nb::object when = event[0];
    events.emplace_back(
        When{nb::cast<double>(when.attr("every")), nb::cast<std::int64_t>(when.attr("every_steps")),
             nb::cast<std::vector<double>>(when.attr("at")),
             calling<bool>(nb::object(when.attr("condition")))},
        calling<void>(nb::object(event[1])));
  }
  return events;
}

/// The calls to the package's `Watch`, which shows progress and says when to stop. What they raise,
/// as a signal's handler may, stops the run with a checkpoint and is raised again afterwards.
class Supervisor {
 public:
  explicit Supervisor(nb::handle watch) : watch_(watch) {}

  /// Python runs signal handlers only on its own thread, and another thread may hold the GIL for
  /// milliseconds. So only the caller's thread asks, and not at every step.
  bool should_stop() {
    constexpr double kSecondsBetween = 0.05;
    if (stops_ || std::this_thread::get_id() != caller_ || stopwatch_.seconds() < next_question_)
      return stops_;
    next_question_ = stopwatch_.seconds() + kSecondsBetween;
    with_python([&] {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (nb::cast<bool>(watch_.attr("should_stop")())) stops_ = true;
    });
    return stops_;
  }

  void show(const std::string& line) {
    with_python([&] { watch_.attr("show")(text_of(line)); });
  }

  void raise_again() const {
    if (raised_) std::rethrow_exception(raised_);
  }

 private:
  void with_python(const std::function<void()>& call) {
    const nb::gil_scoped_acquire held;
    try {
      call();
    } catch (const nb::python_error&) {
      if (!raised_) raised_ = std::current_exception();
      stops_ = true;
    }
  }

  nb::handle watch_;
  std::thread::id caller_ = std::this_thread::get_id();
  Stopwatch stopwatch_;
  double next_question_ = 0;
  std::atomic<bool> stops_ = false;
  std::exception_ptr raised_;  ///< Guarded by the GIL.
};

/// Those that runs and studies share, from the package's `Settings`.
template <class Options>
Options options_from(nb::handle settings, nb::handle watch) {
  Options options;
  options.folder = nb::cast<std::filesystem::path>(settings.attr("folder"));
  options.force = nb::cast<bool>(settings.attr("force"));
  options.resume = nb::cast<bool>(settings.attr("resume"));
  options.quiet = !nb::cast<bool>(watch.attr("shows"));
  return options;
}

WorkerOptions workers_from(nb::handle settings) {
  return {nb::cast<std::string>(settings.attr("device")), nb::cast<int>(settings.attr("threads")),
          nb::cast<int>(settings.attr("jobs"))};
}

/// Whether it was interrupted.
bool run_case(const Node& root, const nb::list& listed, nb::handle settings, nb::handle watch) {
  const OwnEvents events = events_from(listed);
  const WorkerOptions wanted = workers_from(settings);
  Supervisor supervisor(watch);
  auto options = options_from<JobOptions>(settings, watch);
  options.interrupted = [&] { return supervisor.should_stop(); };
  options.progress = {[&](const std::string& line, bool) { supervisor.show(line); },
                      nb::cast<bool>(watch.attr("rewrites"))};
  options.prepare = [&](Simulation& simulation) { add_own_events(events, simulation); };
  Summary summary;
  const bool is_shared = nb::cast<bool>(settings.attr("over_ranks"));
  {
    const nb::gil_scoped_release released;
    const Communicator ranks = is_shared ? ranks_for(options.folder) : Communicator();
    work_together(ranks, [&] {
      const Problem problem = read_problem_with(events, root);
      JobOptions own = options;
      own.device = device_for(problem.setup, wanted.device, wanted.threads, ranks);
      summary = run_job(problem, own);
    });
  }
  supervisor.raise_again();
  if (summary.status == Status::failed) throw RunError(summary.error);
  return summary.interrupted;
}

/// Whether it was interrupted, and the failures of devices.
std::pair<bool, Words> run_study(const Node& root, const std::filesystem::path& path,
                                 const std::string& shard, nb::handle settings, nb::handle watch) {
  Supervisor supervisor(watch);
  StudyRequest request{options_from<LedgerOptions>(settings, watch), workers_from(settings),
                       [&] { return supervisor.should_stop(); }};
  request.ledger.show = [&](const std::string& line) { supervisor.show(line); };
  if (!shard.empty()) read_shard(shard, request.ledger);
  StudyEnding ending;
  {
    const nb::gil_scoped_release released;
    Ranks alone;
    ending = conduct_study(read_study(root, path), request, alone);
  }
  supervisor.raise_again();
  return {ending.is_interrupted, ending.device_failures};
}

PointValues probe_at(const LentState& lent, std::vector<double> point) {
  if (point.size() != 2 && point.size() != 3) throw InputError("a point has 2 or 3 coordinates");
  point.resize(3);
  return lent.state().probe({point[0], point[1], point[2]});
}

}  // namespace

void bind_runs(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<PointValues>(module, "PointValues",
                          "The solution at a point, in the laboratory frame.")
      .def_ro("gas_fraction", &PointValues::gas_fraction)
      .def_ro("velocity", &PointValues::velocity)
      .def_ro("pressure", &PointValues::pressure)
      .def_ro("temperature", &PointValues::temperature);
  nb::class_<LentState>(module, "State", "A running case, as an event sees it.")
      .def(
          "value",
          [](const LentState& lent, const std::string& name) { return lent.state().value(name); },
          "name"_a, "Any variable that the case's expressions could read, such as 'time'.")
      .def(
          "set",
          [](const LentState& lent, const std::string& name, double value) {
            lent.state().set(name, value);
          },
          "name"_a, "value"_a, "Expressions see this from the next step, if it is in [variables].")
      .def(
          "integrate",
          [](const LentState& lent, const std::string& integrand) {
            return lent.state().integrate(integrand);
          },
          "integrand"_a, "The volume integral of an expression, such as 'rho * u^2 / 2'.")
      .def("probe", probe_at, "point"_a, "At a point of the domain, which moves with the frame.")
      .def(
          "stop", [](const LentState& lent) { lent.state().stop(); },
          "Ends the run after this step.");
  module.def("run", run_case);
  module.def("study", run_study);
}

}  // namespace velia::python
