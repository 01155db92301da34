#include "io/report/report.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/report/film.h"
#include "io/report/html.h"
#include "io/report/plot.h"
#include "io/text_file.h"

namespace velia {
namespace {

std::string in_words(std::string name) {
  std::replace(name.begin(), name.end(), '_', ' ');
  return name;
}

/// A column of the series or of a profile, in SI if the case's units are known.
struct Quantity {
  Quantity(const Results& results, const std::string& column) {
    using enum Dimension;
    static const std::map<std::string, Dimension> kDimensions{
        {"time", time},         {"speed", speed},
        {"x", length},          {"film_thickness", length},
        {"pressure", pressure}, {"shear_stress", pressure}};
    if (results.symbols.contains(column)) symbol = results.symbols.at(column);
    if (!results.units || !kDimensions.contains(column)) return;
    factor = results.units->of(kDimensions.at(column));
    symbol = symbol_of(kDimensions.at(column));
  }

  [[nodiscard]] std::vector<double> of(std::vector<double> values) const {
    for (double& value : values) value *= factor;
    return values;
  }

  [[nodiscard]] std::string named(const std::string& name) const {
    return symbol.empty() ? name : name + ", " + symbol;
  }

  double factor = 1;
  std::string symbol;
};

/// The curves are given against the case's own time.
std::string time_plot(const std::string& title, const std::string& column,
                      std::vector<html::Curve> curves, const Results& results) {
  const Quantity time(results, "time");
  const Quantity shown(results, column);
  for (html::Curve& curve : curves) {
    curve.x = time.of(curve.x);
    curve.y = shown.of(curve.y);
  }
  return html::plot(shown.named(title), time.named("time"), curves);
}

std::string status_line(const Summary& summary) {
  static const std::vector<const char*> kPhrases{"Running", "Steady",  "Periodic",
                                                 "Ended",   "Stopped", "Failed"};
  const Quantity time(summary.results, "time");
  const std::string text =
      fmt::format("{} at time {:.5g}{}, after {} steps on {:.0f} cells and {:.1f} s on {} ({})",
                  kPhrases.at(static_cast<int>(summary.status)), summary.time * time.factor,
                  time.symbol.empty() ? "" : " s", summary.steps, summary.mean_cells,
                  summary.wall_seconds, summary.device.label(), summary.device.name);
  return fmt::format("<p class=\"status\">{}</p>\n", html::escaped(text));
}

std::string results_table(const Results& results) {
  std::vector<std::vector<std::string>> rows{{"Result", "Value", results.units ? "In SI" : "",
                                              results.comparisons.empty() ? "" : "Correlation"}};
  for (const Result& result : results.values) {
    std::string beside;
    for (const Comparison& comparison : results.comparisons) {
      if (comparison.result != result.name) continue;
      beside = fmt::format("{:.5g} ({}); Velia is {:+.1f}%", comparison.value, comparison.source,
                           100 * (result.value / comparison.value - 1));
    }
    rows.push_back(
        {in_words(result.name), results.text_of(result, 5), results.in_si(result), beside});
  }
  return results.values.empty() ? "" : html::table(rows);
}

std::string speed_plot(const Table& series, const Results& results) {
  const std::vector<double> times = series.column("time");
  if (times.empty()) return {};
  if (series.column("gas_volume").front() == 0 ||
      (!results.find("bubble_velocity") && results.diagnosis.empty()))
    return time_plot("Largest speed", "speed", {{"", times, series.column("max_speed")}}, results);
  std::vector<html::Curve> curves;
  for (const auto& [column, name] : {std::pair{"nose_velocity", "nose"},
                                     {"velocity_x", "x"},
                                     {"velocity_y", "y"},
                                     {"velocity_z", "z"}}) {
    const std::vector<double> values = series.column(column);
    if (std::any_of(values.begin(), values.end(), [](double value) { return value != 0; }))
      curves.push_back({name, times, values});
  }
  for (const Comparison& comparison : results.comparisons) {
    if (comparison.result != "bubble_velocity" && comparison.result != "froude") continue;
    curves.push_back({"correlation",
                      {times.front(), times.back()},
                      {comparison.value, comparison.value},
                      html::Stroke::dashes});
  }
  return time_plot("Bubble velocity", "speed", curves, results);
}

std::string volume_plot(const Table& series, const Results& results) {
  std::vector<double> changes = series.column("gas_volume");
  if (changes.empty() || changes.front() == 0 ||
      std::ranges::count(changes, changes.front()) == std::ssize(changes))
    return {};
  const double first = changes.front();
  for (double& volume : changes) volume = volume / first - 1;
  return time_plot("Relative change in gas volume", "", {{"", series.column("time"), changes}},
                   results);
}

std::string heat_plot(const Table& series, const Results& results) {
  std::vector<html::Curve> curves;
  for (const std::string& column : series.columns) {
    if (column.starts_with("heat_flow_"))
      curves.push_back(
          {column.substr(column.size() - 5), series.column("time"), series.column(column)});
  }
  return time_plot("Heat flow into the domain", "heat_flow", curves, results);
}

std::string profile_plots(const Results& results) {
  const Table& table = results.wall;
  const bool on_wall = results.profile_name == "wall";
  std::string text;
  for (const std::string& column : table.columns) {
    if (column == "x") continue;
    const Quantity place(results, "x");
    const Quantity shown(results, column);
    text += html::plot(
        shown.named(fmt::format("Along the {}: {}", results.profile_name, in_words(column))),
        place.named(on_wall ? "distance ahead of the nose" : "x"),
        {{"", place.of(table.column("x")), shown.of(table.column(column))}});
  }
  return text;
}

}  // namespace

void write_report(const std::filesystem::path& path, const Report& report) {
  const Summary& summary = report.summary;
  std::string body = status_line(summary);
  std::vector<std::string> notices = summary.results.warnings;
  if (!summary.error.empty()) notices.insert(notices.begin(), summary.error);
  body += html::warnings(notices);
  body += html::row(html::picture(report.picture, "The interface, the mesh and the streamlines") +
                    results_table(summary.results));
  if (!report.sides.empty())
    body += html::row(html::picture(report.sides, "The interface from four sides"));
  body += html::film(report.film);
  body += html::row(speed_plot(report.series, summary.results) +
                    volume_plot(report.series, summary.results) +
                    heat_plot(report.series, summary.results) + profile_plots(summary.results));
  body += fmt::format("<details><summary>The case as run</summary><pre>{}</pre></details>\n",
                      html::escaped(report.case_text));
  write_text(path, html::page(report.title, body, summary.status == Status::running));
}

}  // namespace velia
