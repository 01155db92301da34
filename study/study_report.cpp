// A study's report.html.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "io/report/html.h"
#include "io/text_file.h"
#include "study/findings.h"

namespace velia {
namespace {

/// The numerical input with the most values, which goes along the plots.
std::optional<std::size_t> leading_input(const Findings& findings) {
  std::optional<std::size_t> leading;
  std::size_t most = 0;
  for (std::size_t input = 0; input < findings.inputs.size(); ++input) {
    std::set<double> values;
    for (const std::vector<Node>& run : findings.values) {
      if (run[input].kind == Node::Kind::number) values.insert(run[input].value);
    }
    if (values.size() > most) leading = input;
    most = std::max(most, values.size());
  }
  return leading;
}

/// For a sweep, a curve for each setting of the other inputs.
std::vector<html::Curve> response_curves(const Findings& findings, const std::string& result,
                                         std::size_t along) {
  const std::vector<double> values = findings.column(result);
  std::vector<html::Curve> curves;
  for (std::size_t run = 0; run < values.size(); ++run) {
    std::string name;
    for (std::size_t input = 0; input < findings.inputs.size() && findings.kind == StudyKind::sweep;
         ++input) {
      if (input != along)
        name += fmt::format("{}{} = {}", name.empty() ? "" : ", ", findings.inputs[input],
                            to_toml(findings.values[run][input]));
    }
    auto curve = std::ranges::find(curves, name, &html::Curve::name);
    if (curve == curves.end()) curve = curves.insert(curve, {name, {}, {}, html::Stroke::dots});
    const double x = findings.values[run][along].value;
    const auto place = std::ranges::upper_bound(curve->x, x) - curve->x.begin();
    curve->x.insert(curve->x.begin() + place, x);
    curve->y.insert(curve->y.begin() + place, values[run]);
  }
  return curves;
}

std::string response_plot(const Findings& findings, const ResultFinding& result) {
  constexpr std::size_t kMostCurves = 12;
  constexpr std::size_t kMostRunsShown = 2000;
  const std::optional<std::size_t> along = leading_input(findings);
  if (!along || findings.runs.size() > kMostRunsShown) return {};
  if (findings.kind == StudyKind::uncertainty && findings.inputs.size() > 1) return {};
  const std::vector<html::Curve> runs = response_curves(findings, result.name, *along);
  std::vector<html::Curve> lines =
      response_curves(findings, result.name + kCorrelationSuffix, *along);
  const bool has_correlation =
      std::ranges::any_of(findings.column(result.name + kCorrelationSuffix),
                          [](double value) { return !std::isnan(value); });
  std::vector<html::Curve> curves;
  for (std::size_t n = 0; n < std::min(runs.size(), kMostCurves); ++n) {
    curves.push_back(runs[n]);
    const html::Curve& line = has_correlation ? lines[n] : runs[n];
    curves.push_back(
        {"", line.x, line.y, has_correlation ? html::Stroke::dashes : html::Stroke::line});
  }
  const std::vector<double>& x = runs.front().x;
  if (result.extrapolation && result.extrapolation->value) {
    const double limit = *result.extrapolation->value;
    curves.push_back({"extrapolated", {x.front(), x.back()}, {limit, limit}, html::Stroke::dashes});
  }
  constexpr double kWideRatio = 50;
  const bool is_wide = x.front() > 0 && x.back() > kWideRatio * x.front();
  return html::plot(result.name + (has_correlation ? " (dashed: correlation)" : ""),
                    findings.inputs[*along], curves, is_wide);
}

std::string statistics_plots(const ResultFinding& result, const Findings& findings) {
  if (!result.statistics) return {};
  const Statistics& statistics = *result.statistics;
  std::vector<html::Curve> densities{{"", statistics.bins, statistics.density}};
  if (result.monte_carlo)
    densities.push_back(
        {"Monte Carlo", result.monte_carlo->bins, result.monte_carlo->density, html::Stroke::dots});
  html::Curve decay{"", {}, {}, html::Stroke::dots};
  for (std::size_t term = 1; term < statistics.coefficients.size(); ++term) {
    const auto degree = static_cast<std::size_t>(
        std::accumulate(findings.terms[term].begin(), findings.terms[term].end(), 0));
    decay.x.resize(degree, static_cast<double>(degree));
    decay.y.resize(degree);
    decay.y.back() += std::pow(statistics.coefficients[term] / statistics.deviation, 2);
  }
  for (double& share : decay.y) share = std::log10(share);
  return html::plot("Density of " + result.name, result.name, densities) +
         html::plot("log10 of the share in its variance", "degree", {decay});
}

std::string curve_plot(const CurveFinding& finding) {
  if (finding.statistics.empty()) return html::plot(finding.name, finding.abscissa, finding.runs);
  std::vector<html::Curve> curves{{"mean", finding.places, {}},
                                  {"5% and 95%", finding.places, {}, html::Stroke::dashes},
                                  {"", finding.places, {}, html::Stroke::dashes}};
  html::Curve deviation{"", finding.places, {}};
  for (const Statistics& here : finding.statistics) {
    curves[0].y.push_back(here.mean);
    curves[1].y.push_back(here.quantiles.front());
    curves[2].y.push_back(here.quantiles.back());
    deviation.y.push_back(here.deviation);
  }
  return html::plot(finding.name, finding.abscissa, curves) +
         html::plot("Deviation of " + finding.name, finding.abscissa, {deviation});
}

/// Each run goes by its inputs, and links to its own report. All the columns are in study.csv.
std::string runs_table(const Findings& findings, const std::filesystem::path& folder) {
  constexpr std::size_t kMostRows = 500;
  constexpr int kDigits = 5;
  std::vector<Words> rows{{"Run", "Status"}};
  Words links{""};
  for (const ResultFinding& result : findings.results)
    rows.front().push_back(replaced(result.name, "_", " "));
  for (std::size_t number = 0; number < std::min(findings.runs.size(), kMostRows); ++number) {
    const RunRecord& run = findings.runs[number];
    Words& row = rows.emplace_back(
        Words{fmt::format("{}: {}", number + 1, findings.label(number)), run.status});
    for (const ResultFinding& result : findings.results) {
      const auto found = std::ranges::find(run.results.values, result.name, &Result::name);
      row.push_back(
          found == run.results.values.end() ? "" : replaced(found->text(kDigits), " +-", "\n+-"));
    }
    const std::string report = "runs/" + run.name + "/report.html";
    links.push_back(findings.has_folders && std::filesystem::exists(folder / report) ? report : "");
  }
  if (findings.runs.size() > kMostRows) rows.push_back({"The rest is in study.csv"});
  return html::table(rows, links);
}

}  // namespace

void write_study_report(const std::filesystem::path& path, const Findings& findings) {
  const auto finished = std::ranges::count_if(findings.runs, &RunRecord::has_finished);
  std::string body = fmt::format("<p class=\"status\">{} of {} runs have finished</p>\n", finished,
                                 findings.runs.size());
  body += html::warnings(findings.warnings);
  if (const auto rows = table_of_results(findings); !rows.empty())
    body += html::row(html::table(rows));
  std::string plots;
  for (const ResultFinding& result : findings.results)
    plots += response_plot(findings, result) + statistics_plots(result, findings);
  for (const CurveFinding& curve : findings.curves) plots += curve_plot(curve);
  body += html::row(plots) + html::row(runs_table(findings, path.parent_path()));
  write_text(path, html::page(findings.title, body, findings.status == "incomplete"));
}

}  // namespace velia
