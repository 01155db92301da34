// The time series and profiles of a study's runs, and their statistics.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "gpu/errors.h"
#include "study/analysis.h"
#include "study/subject.h"

namespace velia {
namespace {

struct Trace {
  std::string abscissa;
  std::vector<double> x;
  std::vector<double> y;
  bool holds_on = false;  ///< A steady run would keep its last value.

  [[nodiscard]] double at(double place) const {
    const std::size_t after = std::ranges::upper_bound(x, place) - x.begin();
    if (after == 0 || after == x.size()) return after == 0 ? y.front() : y.back();
    return std::lerp(y[after - 1], y[after], (place - x[after - 1]) / (x[after] - x[after - 1]));
  }
};

using Traces = std::map<std::string, Trace>;

Traces traces_in(const std::map<std::string, Table>& tables, bool holds_on) {
  Traces traces;
  for (const auto& [prefix, table] : tables) {
    for (std::size_t column = 1; column < table.columns.size() && !table.rows.empty(); ++column) {
      const std::string& name = table.columns[column];
      traces[prefix + name] = {table.columns[0], table.column(table.columns[0]), table.column(name),
                               holds_on};
    }
  }
  return traces;
}

/// The places that all runs cover.
std::vector<double> common_places(std::span<const Trace> traces) {
  constexpr int kIntervals = 200;
  double first = -kUnlimited;
  double last = -kUnlimited;
  for (const Trace& trace : traces) {
    first = std::max(first, trace.x.front());
    last = std::max(last, trace.x.back());
  }
  for (const Trace& trace : traces) last = trace.holds_on ? last : std::min(last, trace.x.back());
  std::vector<double> places;
  for (int n = 0; n <= kIntervals && last > first; ++n)
    places.push_back(std::lerp(first, last, 1.0 * n / kIntervals));
  return places;
}

void add_bands(const Plan& plan, std::span<const Trace> traces, CurveFinding& curve,
               Findings& findings) {
  constexpr int kSurrogateSamples = 4000;
  const std::vector<Germs> samples = draw_samples(plan.distributions, kSurrogateSamples, 0);
  double variance = 0;
  double tail = 0;
  for (const double place : common_places(traces)) {
    std::vector<double> values;
    for (const Trace& trace : traces) values.push_back(trace.at(place));
    if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) continue;
    curve.places.push_back(place);
    const Statistics& here = curve.statistics.emplace_back(statistics_of(plan, values, samples));
    variance += square(here.deviation);
    tail += here.tail * square(here.deviation);
  }
  if (tail > kLargestTail * variance) {
    findings.warnings.push_back(
        fmt::format("the expansion of the curve {} has not converged: its highest degrees hold "
                    "{:.1f}% of the variance",
                    curve.name, 100 * tail / variance));
  }
}

/// `read(run)` gives all the traces of one kind. Of those, `usual` are taken if none were named.
template <class Read>
void add_curves(const Plan& plan, const std::optional<Words>& named, const Words& usual,
                const Read& read, Findings& findings) {
  constexpr std::size_t kMostDrawn = 12;
  const bool wants_statistics = findings.kind == StudyKind::uncertainty;
  const Words names = named.value_or(wants_statistics ? usual : Words{});
  const std::size_t needed = plan.chaos ? plan.chaos->nodes().size() : findings.runs.size();
  std::map<std::string, std::vector<Trace>> gathered;
  std::map<std::string, std::vector<html::Curve>> drawn;
  for (std::size_t run = 0;
       run < (wants_statistics ? needed : std::min(needed, kMostDrawn)) && !names.empty(); ++run) {
    if (!findings.runs[run].has_finished() || !findings.runs[run].message.empty()) continue;
    const Traces traces = read(run);
    for (const std::string& name : names) {
      if (const auto found = traces.find(name); found != traces.end()) {
        gathered[name].push_back(found->second);
        if (run < kMostDrawn)
          drawn[name].push_back({findings.label(run), found->second.x, found->second.y});
      } else if (named && !traces.empty()) {
        Words known;
        for (const auto& entry : traces) known.push_back(entry.first);
        throw InputError(
            fmt::format("run {} has no curve '{}'; {}", run + 1, name, suggestion(name, known)));
      }
    }
  }
  for (const std::string& name : names) {
    const std::vector<Trace>& traces = gathered[name];
    if (wants_statistics && traces.size() < needed && (named || !traces.empty()))
      findings.warnings.push_back(
          fmt::format("the curve {} is withheld: {} runs lack it", name, needed - traces.size()));
    if (traces.empty()) continue;
    CurveFinding curve{name, traces.front().abscissa, drawn[name]};
    if (wants_statistics && traces.size() == needed) add_bands(plan, traces, curve, findings);
    findings.curves.push_back(std::move(curve));
  }
}

}  // namespace

void analyse_curves(const Study& study, const Plan& plan, const std::filesystem::path& runs,
                    Findings& findings) {
  const auto series = [&](std::size_t run) {
    return traces_in({{"", series_of(study, runs / plan.names[run])}},
                     findings.runs[run].status == "steady");
  };
  const auto profiles = [&](std::size_t run) {
    return traces_in(profiles_of(study, document_of(study, plan, run), runs / plan.names[run]),
                     false);
  };
  const bool has_bubble = !study.model && findings.runs.front().results.find("bubble_velocity");
  add_curves(plan, study.series, has_bubble ? Words{"velocity_x"} : Words{}, series, findings);
  add_curves(plan, study.profiles,
             has_bubble ? Words{"film_thickness", "pressure", "shear_stress"} : Words{}, profiles,
             findings);
}

}  // namespace velia
