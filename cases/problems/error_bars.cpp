#include "cases/problems/error_bars.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/run/settling.h"

namespace velia {
namespace {

constexpr const char* kSpacings = "spacings of meshes";

std::string note_of_values(const std::string& name) {
  return name + " on meshes";
}

std::string note_of_samples(const std::string& name) {
  return note_of_mesh("samples of " + name);
}

bool is_among(const std::string& name, std::initializer_list<const char*> names) {
  return std::ranges::find(names, name) != names.end();
}

/// These describe the run itself, and are no estimates.
bool is_exact(const Result& result) {
  return result.name.starts_with("returned_") ||
         is_among(result.name, {"volume_drift", "mass_drift", "heat_imbalance", "film_cells",
                                "shed_gas", "creep_share"});
}

/// These come from the speed's means over time, and not from one instant.
bool is_the_speed(const Result& result) {
  return is_among(result.name, {"bubble_velocity", "reynolds", "froude"});
}

double spacing_of(const Simulation& simulation) {
  return simulation.layout().largest_spacing(simulation.layout().finest_level);
}

std::vector<double> note_of(const Simulation& simulation, const std::string& name) {
  const NamedNumbers& notes = simulation.progress().notes;
  return notes.contains(name) ? notes.at(name) : std::vector<double>{};
}

/// Once in each window.
void sample_results(const Problem& problem, Simulation& simulation) {
  constexpr std::size_t kKept = 2;
  NamedNumbers& notes = simulation.progress().notes;
  const std::vector<double> windows{
      std::floor(time_on_mesh(simulation) / window_of(simulation.setup(), simulation.progress()))};
  if (windows[0] == 0 || std::exchange(notes[note_of_mesh("windows")], windows) == windows) return;
  for (const Result& result : measure_results(problem, simulation).values) {
    std::vector<double>& samples = notes[note_of_samples(result.name)];
    if (samples.size() == kKept) samples.erase(samples.begin());
    samples.push_back(result.value);
  }
}

/// With the present mesh last.
std::vector<MeshValue> values_of(const Simulation& simulation, const Result& result) {
  const std::vector<double> spacings = note_of(simulation, kSpacings);
  const std::vector<double> recorded = note_of(simulation, note_of_values(result.name));
  std::vector<MeshValue> values;
  for (std::size_t n = 0; n < recorded.size(); ++n) {
    if (spacings[n] > spacing_of(simulation) && std::isfinite(recorded[n]))
      values.push_back({spacings[n], recorded[n]});
  }
  values.push_back({spacing_of(simulation), result.value});
  return values;
}

double wait_error(const Simulation& simulation, const Result& result) {
  // A slower decay may lie beneath the one that the last windows show.
  constexpr double kSafety = 2;
  if (result.error) return *result.error;
  const Settled settled = simulation.settled().value_or(Settled{});
  const bool is_mean = settled.on_average || settled.period > 0;
  const double by_speed = (is_mean ? 1 : kSafety) * settled.error * std::abs(result.value);
  if (is_the_speed(result) && simulation.setup().time.watch.empty()) return by_speed;
  double largest = by_speed;
  for (const double sample : note_of(simulation, note_of_samples(result.name)))
    largest = std::max(largest, std::abs(sample - result.value));
  return largest;
}

double share_of_setup(const Problem& problem, Simulation& simulation, const Result& speed) {
  return problem.error_of_setup ? problem.error_of_setup(simulation, speed.value) : 0.0;
}

/// The result that `mesh.target_error` is a share of.
const Result& speed_among(const Results& results) {
  const auto found = std::ranges::find_if(results.values, [](const Result& result) {
    return is_among(result.name, {"bubble_velocity", "core_speed"});
  });
  if (found != results.values.end()) return *found;
  const auto first = std::ranges::find_if_not(results.values, is_exact);
  return first != results.values.end() ? *first : results.values.front();
}

/// Says why no finer mesh may follow, or nothing.
std::string bar_to_refining(Simulation& simulation, double lasting_share) {
  // The band around the interface doubles along each of its directions, and the rest may too.
  const double growth = std::exp2(simulation.setup().dimensions());
  const Case& setup = simulation.setup();
  if (setup.coarsening(spacing_of(simulation)) <= std::exp2(-kMostFurtherMeshes))
    return fmt::format("{} further meshes have not reached it", kMostFurtherMeshes);
  if (lasting_share > setup.mesh.target_error)
    return "the wait and the set-up leave more than that, on any mesh";
  const Layout finer = finer_layout(simulation);
  const int roots = *std::ranges::max_element(finer.roots.items);
  if (finer.finest_level >= kMostLevels ||
      std::ldexp(roots, finer.finest_level) > kMostTilesPerAxis)
    return "the tree can have no more levels";
  if (growth * static_cast<double>(simulation.solver().peak_device_bytes()) >
      static_cast<double>(free_memory(simulation.device())))
    return "a finer mesh would not fit in memory";
  return {};
}

bool conclude_mesh(const Problem& problem, Simulation& simulation, Status status) {
  const double target = simulation.setup().mesh.target_error;
  if (problem.diagnose && !problem.diagnose(simulation).empty()) return false;
  Results results = measure_results(problem, simulation);
  record_mesh(simulation, results);
  if (status == Status::end || is_coarser_than_asked(simulation)) return false;
  const Result& speed = speed_among(results);
  if (target == 0) {
    return problem.chose_mesh && values_of(simulation, speed).size() < 2 &&
           bar_to_refining(simulation, 0).empty();
  }
  const double lasting_share = wait_error(simulation, speed) / std::abs(speed.value) +
                               share_of_setup(problem, simulation, speed);
  add_errors(problem, simulation, results);
  if (speed.error && *speed.error <= target * std::abs(speed.value)) return false;
  const std::string bar = bar_to_refining(simulation, lasting_share);
  if (!bar.empty()) simulation.warn(fmt::format("target_error = {:g} is not met: {}", target, bar));
  return bar.empty();
}

}  // namespace

double mesh_error(std::span<const MeshValue> values) {
  // The change between the last two meshes covers the error if that falls at first order or faster.
  const std::span<const MeshValue> last = values.last(2);
  const double change = last[1].value - last[0].value;
  const double first_order = std::abs(change) / (last[0].spacing / last[1].spacing - 1);
  if (values.size() == 2) return first_order;
  const double before = last[0].value - values[values.size() - 3].value;
  // Two meshes may agree by chance. At second order a twelfth of the change before would be left.
  constexpr double kLeastShare = 1.0 / 8;
  // Changes that shrink by less than half add up to more than the last one.
  constexpr double kSlowestRatio = 2.0 / 3;
  const double ratio = change * before > 0 ? std::clamp(change / before, 0.5, kSlowestRatio) : 0.5;
  return std::max(first_order * ratio / (1 - ratio), kLeastShare * std::abs(before));
}

void record_mesh(Simulation& simulation, const Results& results) {
  NamedNumbers& notes = simulation.progress().notes;
  std::vector<double>& spacings = notes[kSpacings];
  // A run that is resumed may conclude the same mesh again.
  if (spacings.empty() || spacings.back() != spacing_of(simulation))
    spacings.push_back(spacing_of(simulation));
  for (const Result& result : results.values) {
    std::vector<double>& values = notes[note_of_values(result.name)];
    values.resize(spacings.size(), std::nan(""));
    values.back() = result.value;
  }
}

void track_errors(const Problem& problem, Simulation& simulation) {
  simulation.add({"samples", {.every_steps = 1}, [&problem](Simulation& run) {
                    sample_results(problem, run);
                  }});
  simulation.referee.concludes = [&problem](Simulation& run, Status status) {
    return conclude_mesh(problem, run, status);
  };
}

void add_errors(const Problem& problem, Simulation& simulation, Results& results) {
  if (values_of(simulation, speed_among(results)).size() < 2) {
    for (Result& result : results.values) result.error.reset();
    results.warnings.emplace_back(
        "the answer has no error bar, since no coarser mesh held this flow: refine the mesh, or "
        "give target_error");
    return;
  }
  const double share = share_of_setup(problem, simulation, speed_among(results));
  for (Result& result : results.values) {
    const std::vector<MeshValue> values = values_of(simulation, result);
    if (is_exact(result)) {
      result.error = 0;
    } else if (values.size() >= 2) {
      result.error =
          mesh_error(values) + wait_error(simulation, result) + share * std::abs(result.value);
    }
  }
}

}  // namespace velia
