// Velia as a library. What this header declares keeps working in later releases.
//
// Bad input and failed runs throw std::runtime_error, with the message that the program would give.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#pragma GCC visibility push(default)

namespace velia {

/// The solution at a point, in the laboratory frame.
struct PointValues {
  double gas_fraction;
  std::array<double, 3> velocity;
  double pressure;
  double temperature = 0;  ///< In a case with heat.
};

/// A running case, as an event sees it.
class State {
 public:
  virtual ~State() = default;

  /// Any variable that a case's expressions could read, such as "time" or "velocity_x".
  [[nodiscard]] virtual double value(const std::string& name) const = 0;
  /// Boundary and force expressions see this from the next step, if the case has it in [variables].
  virtual void set(const std::string& name, double value) = 0;
  /// The volume integral of an expression, such as "0.5 * rho * (u^2 + v^2)".
  [[nodiscard]] virtual double integrate(const std::string& integrand) = 0;
  /// At a point of the case's domain, which moves with the frame.
  [[nodiscard]] virtual PointValues probe(const std::array<double, 3>& point) = 0;
  /// Ends the run after this step.
  virtual void stop() = 0;
};

/// An event runs at each of these times and steps, if `condition` holds then. With `condition`
/// alone it runs each time that this becomes true.
struct When {
  double every = 0;
  std::int64_t every_steps = 0;
  std::vector<double> at{};
  std::function<bool(State&)> condition{};
};

struct RunSettings {
  /// Where the program's output files go. If this is empty, nothing is written.
  std::filesystem::path folder{};
  bool force = false;
  bool resume = false;
  std::string device = "auto";
  int threads = 0;  ///< One for each core.
  /// Under mpirun, one run over all processes that name the same folder. Each runs the same events,
  /// and gets the same outcome.
  bool over_ranks = false;
};

struct Outcome {
  std::string status;  ///< "steady", "periodic", "end" or "stopped".
  std::map<std::string, double> results;
  std::vector<std::string> warnings;
  /// The absolute uncertainty of each result, if a sequence of meshes found a steady answer.
  std::map<std::string, double> errors{};
};

/// A case, with events of the caller's own.
class Experiment {
 public:
  /// From the text of a case file.
  explicit Experiment(std::string case_text);
  static Experiment from_file(const std::filesystem::path& path);

  /// As the program's `--set`: "time.end=2".
  void set(std::string assignment);
  void add_event(When when, std::function<void(State&)> action);

  /// Any number of experiments may run at once, on threads of their own.
  [[nodiscard]] Outcome run(const RunSettings& settings = {}) const;

 private:
  std::string name_ = "case";
  std::string text_;
  std::vector<std::string> overrides_;
  std::vector<std::pair<When, std::function<void(State&)>>> events_;
};

}  // namespace velia

#pragma GCC visibility pop
