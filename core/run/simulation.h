// A case being run: its clock, its events, and the ways to look at it.
#pragma once

#include <memory>
#include <optional>

#include "core/case/expression/compiler.h"
#include "core/run/event.h"
#include "core/run/forcing.h"
#include "core/run/mesh_sequence.h"
#include "core/run/progress.h"
#include "core/run/rank_account.h"
#include "core/run/solver.h"

namespace velia {

enum class Status { running, steady, periodic, end, stopped, failed };

class Simulation {
 public:
  /// What is done for a case's event after its measures and settings: its output.
  using OutputHandler = std::function<void(Simulation&, const CaseEvent&)>;

  /// Throws InputError if an expression is malformed.
  explicit Simulation(Case setup, const Device& device = choose_device("auto"));
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  /// Events run after each step in the order of their adding, and once before the first step.
  void add(Event event);
  void set_output_handler(OutputHandler handler) { output_handler_ = std::move(handler); }

  /// Builds the mesh and fields, unless that has been done. Throws InputError if the case's
  /// expressions or boundaries allow no flow.
  void initialise();
  /// Initialises and runs the events of step zero, unless that has been done.
  void start();
  /// In place of `start`. The case may have a later end or a finer mesh than the saved one had.
  void resume(const SavedState& state);
  /// Between steps. The result reads from this simulation, and is good until it moves on.
  [[nodiscard]] SavedState save();

  /// Takes one step and runs its events. Returns whether there are more to take. Throws RunError
  /// if the step fails even when cut, and then holds the state before it.
  bool step();
  Status run();
  /// Ends the run after this step's events.
  void stop(Status status = Status::stopped);
  /// Goes on with cells half as large.
  void refine();
  /// Evens out the work of the ranks, if that pays.
  void rebalance();
  /// Returns to the case's start, on another mesh or the same. The clock runs on.
  void start_over(Layout next);
  /// Keeps a message for the summary. A repeat is dropped.
  void warn(const std::string& message);

  [[nodiscard]] Status status() const { return status_; }
  /// Whether the step just taken is the last.
  [[nodiscard]] bool is_over() const;
  [[nodiscard]] double time() const { return progress_.time; }
  [[nodiscard]] std::int64_t steps() const { return progress_.step; }
  /// Any variable that an expression could read, such as "velocity_x".
  [[nodiscard]] double value(const std::string& name) const { return variables_.value(name); }
  void set(const std::string& name, double value) { variables_[variables_.declare(name)] = value; }

  /// Whether there is gas that is free to move.
  [[nodiscard]] bool has_bubble() const {
    return progress_.bulk.gas_volume > 0 && !setup_.fluids.has_fixed_interface;
  }
  /// The speed of what the frame follows, or of all the gas: against gravity, or else along x.
  [[nodiscard]] double bubble_velocity() const;
  /// Whether the frame has had to turn from all the gas to its largest region.
  [[nodiscard]] bool sheds_gas() const { return progress_.follow != setup_.frame.follow; }
  /// The speed's mean over the last window or cycles, if it has settled.
  [[nodiscard]] std::optional<Settled> settled() const;
  /// The relative change in the volume of the gas, or of a liquid that is followed, net of what
  /// crossed the boundaries.
  [[nodiscard]] double volume_drift() const;

  // Points are fixed to the mesh, which `frame_position` places in the laboratory.
  [[nodiscard]] double integrate(const Formula& integrand) {
    return observed().integrate(integrand);
  }
  [[nodiscard]] std::vector<Sample> probe(const std::vector<Point<3>>& points) {
    return observed().probe(points);
  }
  [[nodiscard]] std::vector<FieldSamples> probe_fields(const std::vector<Point<3>>& points) {
    return observed().probe_fields(points);
  }
  // These three are of this rank's part of the mesh.
  [[nodiscard]] int leaf_tiles() const { return solver_->leaf_tiles(); }
  [[nodiscard]] LeafTiles leaves(int first, int count) { return observed().leaves(first, count); }
  [[nodiscard]] std::vector<Facet> own_facets() { return observed().facets(); }

  [[nodiscard]] std::vector<Facet> facets() { return ranks().joined(own_facets()); }
  [[nodiscard]] std::vector<WallFacet> wall_facets() { return solver_->wall_facets(); }
  /// The connected regions of a fluid, largest first, with velocities in the laboratory frame.
  [[nodiscard]] std::vector<Region> regions(int fluid = kGas);
  [[nodiscard]] Point<3> frame_position() const { return variables_.vector(slot::kFramePosition); }
  [[nodiscard]] Point<3> frame_velocity() const { return variables_.vector(slot::kFrameVelocity); }

  /// That of one module, for a problem that knows it. Null if the case lacks the module.
  template <class Own>
  [[nodiscard]] Own* account() {
    for (Account* each : solver().accounts()) {
      if (auto* own = dynamic_cast<Own*>(each)) return own;
    }
    return nullptr;
  }
  [[nodiscard]] Demands demands() const;
  void add_module_results(Results& results) const;
  /// Why a module finds that there is no steady speed, or nothing.
  [[nodiscard]] std::string diagnosis() const;

  /// Makes the frame faster by `change`, which is subtracted from the velocity on the mesh.
  void shift_frame(const Point<3>& change);

  [[nodiscard]] const Case& setup() const { return setup_; }
  [[nodiscard]] const Device& device() const { return device_; }
  /// All of them run the same events, and make the same calls.
  [[nodiscard]] const Communicator& ranks() const { return device_.ranks; }
  [[nodiscard]] RankAccount& rank_account() { return rank_account_; }
  [[nodiscard]] const Layout& layout() const { return solver_->layout(); }
  [[nodiscard]] const Variables& variables() const { return variables_; }
  [[nodiscard]] std::size_t peak_device_bytes() const { return solver_->peak_device_bytes(); }
  [[nodiscard]] Profile profile() const { return solver_->profile(); }
  [[nodiscard]] Progress& progress() { return progress_; }
  [[nodiscard]] const Progress& progress() const { return progress_; }
  /// For timing, after a step or more. Running them spoils the simulation.
  [[nodiscard]] std::vector<Workload> workloads() { return solver().workloads(plan(progress_.dt)); }
  /// With the interface at its own time, as a step needs it.
  [[nodiscard]] Solver& solver();

  Referee referee;

 private:
  struct Entry {
    Event event;
    std::int64_t last_run = -1;
  };

  void warn_of_bath();
  void add_case_event(const CaseEvent& event);
  /// With the interface moved to the time of the velocity.
  Solver& observed();
  void add_level();
  /// Drops what was known of the mesh that the run has just left.
  void forget_mesh();
  /// Takes one step, in as many tries as it needs.
  void advance();
  /// Why a module cannot go on from this state, or nothing.
  [[nodiscard]] std::string obstacle() const;
  /// After a sudden change.
  void restart_steps();
  [[nodiscard]] StepControl control() {
    return {setup_, layout().finest_spacing(), demands(), progress_};
  }
  [[nodiscard]] Standing standing() const;
  /// The next time that an event names, or the end.
  [[nodiscard]] double next_event() const;
  [[nodiscard]] Step plan(double dt);

  /// Where a step ends, if it reaches that far.
  struct Target {
    double time;
    bool switches;
  };

  [[nodiscard]] Target next_target(double limit) const;
  bool coast_to(const Target& target);
  bool try_step(double limit);
  void record(const Step& step, const Bulk& bulk);
  void warn_of_errors(const Effort& effort);
  void warn_of_slip();
  [[nodiscard]] std::string place_of(const Point<3>& point) const;
  /// Keeps up the properties in the case that follow from the state.
  void update_fluids();
  void update_variables();
  void run_events();
  [[nodiscard]] bool is_due(std::size_t number);

  Case setup_;
  Device device_;
  RankAccount rank_account_{device_.ranks};
  Variables variables_;
  Forcing forcing_;
  std::unique_ptr<Solver> solver_;
  Progress progress_;
  std::vector<Entry> events_;
  OutputHandler output_handler_;
  Status status_ = Status::running;
  std::string failure_;  ///< Why a step last had to be tried again.
  std::int64_t failed_at_ = 0;
  bool initialised_ = false;
  bool started_ = false;
  bool looks_ahead_ = false;
};

}  // namespace velia
