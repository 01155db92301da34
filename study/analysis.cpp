#include "study/analysis.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "gpu/errors.h"

namespace velia {
namespace {

Words all_results(const Findings& findings) {
  Words names;
  for (const RunRecord& run : findings.runs) {
    for (const Result& result : run.results.values) {
      if (std::ranges::find(names, result.name) == names.end() &&
          !result.name.ends_with(kCorrelationSuffix))
        names.push_back(result.name);
    }
  }
  return names;
}

/// Such as "runs 2, 5 and 12 more".
std::string runs_text(const std::vector<std::size_t>& numbers) {
  constexpr std::size_t kMostNamed = 8;
  const std::size_t named = std::min(numbers.size(), kMostNamed);
  return fmt::format(
      "run{} {}{}", numbers.size() > 1 ? "s" : "", fmt::join(std::span(numbers).first(named), ", "),
      named < numbers.size() ? fmt::format(" and {} more", numbers.size() - named) : "");
}

void gather_warnings(Findings& findings) {
  constexpr std::size_t kMostWarnings = 20;
  std::map<std::string, std::vector<std::size_t>> sources;
  for (std::size_t n = 0; n < findings.runs.size(); ++n) {
    const RunRecord& run = findings.runs[n];
    if (run.status == "failed") sources["failed: " + run.message].push_back(n + 1);
    for (const std::string& warning : run.results.warnings) sources[warning].push_back(n + 1);
  }
  for (const auto& [warning, numbers] : sources) {
    if (findings.warnings.size() < kMostWarnings)
      findings.warnings.push_back(runs_text(numbers) + ": " + warning);
  }
  if (sources.size() > kMostWarnings)
    findings.warnings.push_back(
        fmt::format("{} more warnings are in the journal", sources.size() - kMostWarnings));
}

/// Why statistics of the runs from `first` to `end` must be withheld, or nothing.
std::string gaps_in(std::span<const double> values, std::size_t first, std::size_t end) {
  std::vector<std::size_t> numbers;
  for (std::size_t run = first; run < end; ++run) {
    if (std::isnan(values[run])) numbers.push_back(run + 1);
  }
  return numbers.empty() ? "" : "there is no value from " + runs_text(numbers);
}

void add_extrapolation(const Plan& plan, ResultFinding& result, Findings& findings) {
  const std::vector<double> values = findings.column(result.name);
  result.withheld = gaps_in(values, values.size() - 3, values.size());
  if (!result.withheld.empty()) return;
  const Extrapolation& limit = result.extrapolation.emplace(extrapolate(plan.spacings, values));
  if (!limit.order && limit.error > 0)
    findings.warnings.push_back(
        result.name +
        " does not converge evenly: it has no order, and its error is three times its range");
}

void add_statistics(const Plan& plan, ResultFinding& result, Findings& findings) {
  constexpr int kSurrogateSamples = 100000;
  constexpr double kMostStandardErrors = 4;
  const std::vector<double> values = findings.column(result.name);
  const std::size_t needed = plan.chaos ? plan.chaos->nodes().size() : values.size();
  result.withheld = gaps_in(values, 0, needed);
  if (!result.withheld.empty()) return;
  const Statistics& statistics = result.statistics.emplace(statistics_of(
      plan, values, draw_samples(plan.distributions, plan.chaos ? kSurrogateSamples : 0, 0)));
  if (statistics.tail > kLargestTail) {
    findings.warnings.push_back(fmt::format(
        "the expansion of {} has not converged: its highest degrees hold {:.1f}% of the variance. "
        "Raise the order, unless the result is noisy",
        result.name, 100 * statistics.tail));
  }
  if (needed == values.size() || !gaps_in(values, needed, values.size()).empty()) return;
  const Statistics& check = result.monte_carlo.emplace(
      sample_statistics({values.begin() + static_cast<std::ptrdiff_t>(needed), values.end()}));
  if (!check.bins.empty() &&
      std::abs(check.mean - statistics.mean) > kMostStandardErrors * check.standard_error)
    findings.warnings.push_back(
        fmt::format("the mean of {} is {:.5g} by the expansion, but {:.5g} by Monte Carlo",
                    result.name, statistics.mean, check.mean));
}

}  // namespace

Statistics statistics_of(const Plan& plan, std::span<const double> values,
                         const std::vector<Germs>& samples) {
  return plan.chaos ? chaos_statistics(*plan.chaos, values, plan.groups, samples)
                    : sample_statistics({values.begin(), values.end()});
}

Findings analyse(const Study& study, const Plan& plan, const RunRecords& records) {
  Findings findings{};
  findings.kind = study.kind;
  findings.title = study.title;
  findings.inputs = plan.inputs;
  findings.values = plan.values;
  findings.has_folders = !study.model;
  findings.spacings = plan.spacings;
  if (plan.chaos) findings.terms = plan.chaos->terms();
  for (const UncertainInput& input : study.uncertain) findings.groups.push_back(input.key);
  for (const std::string& name : plan.names) {
    findings.runs.push_back(records.contains(name) ? records.at(name) : RunRecord{});
    findings.runs.back().name = name;
  }
  const auto has = [&](const char* status) {
    return std::ranges::count(findings.runs, status, &RunRecord::status) > 0;
  };
  findings.status = has("pending") ? "incomplete" : (has("failed") ? "failed" : "finished");
  gather_warnings(findings);
  Words names = all_results(findings);
  // It is rounding, and has neither statistics nor an order.
  if (study.kind != StudyKind::sweep) std::erase(names, "volume_drift");
  for (const std::string& name : study.results.value_or(names)) {
    ResultFinding result{name};
    if (study.kind == StudyKind::convergence) add_extrapolation(plan, result, findings);
    if (study.kind == StudyKind::uncertainty) add_statistics(plan, result, findings);
    if (!result.withheld.empty() && !has("pending"))
      findings.warnings.push_back(fmt::format("{} is withheld: {}", name, result.withheld));
    findings.results.push_back(std::move(result));
  }
  return findings;
}

void check_results(const Findings& findings) {
  const auto has_answer = [](const RunRecord& run) {
    return run.has_finished() && run.message.empty();
  };
  if (std::ranges::none_of(findings.runs, has_answer)) return;
  const Words known = all_results(findings);
  for (const ResultFinding& result : findings.results) {
    if (std::ranges::all_of(findings.column(result.name),
                            [](double value) { return std::isnan(value); }))
      throw InputError(
          fmt::format("results: no run has '{}'; {} (with --resume, no run is repeated)",
                      result.name, suggestion(result.name, known)));
  }
}

}  // namespace velia
