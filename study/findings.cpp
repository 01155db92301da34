#include "study/findings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/json.h"
#include "io/output/csv_file.h"
#include "io/text_file.h"

namespace velia {
namespace {

namespace fs = std::filesystem;

std::string number_text(double value, int digits) {
  if (std::isnan(value)) return {};
  return digits > 0 ? fmt::format("{:.{}g}", value, digits) : fmt::format("{}", value);
}

std::string input_text(const Node& value, int digits) {
  if (value.kind == Node::Kind::number) return number_text(value.value, digits);
  return value.kind == Node::Kind::text ? value.characters : to_toml(value);
}

Json json_of(const Statistics& statistics, const Findings& findings) {
  Json json{{"mean", statistics.mean},
            {"std", statistics.deviation},
            {"variance", std::pow(statistics.deviation, 2)}};
  for (std::size_t n = 0; n < kQuantileLevels.size(); ++n)
    json["quantiles"][fmt::format("{}", kQuantileLevels[n])] = statistics.quantiles[n];
  for (std::size_t group = 0; group < statistics.sobol.size(); ++group) {
    json["sobol"][findings.groups[group]] = statistics.sobol[group];
    json["sobol_total"][findings.groups[group]] = statistics.total_sobol[group];
  }
  if (statistics.coefficients.empty()) {
    json["standard_error"] = statistics.standard_error;
  } else {
    json["tail"] = statistics.tail;
    json["coefficients"] = statistics.coefficients;
  }
  json["density"] = {{"value", statistics.bins}, {"density", statistics.density}};
  return json;
}

Json json_of(const ResultFinding& result, const Findings& findings) {
  Json json = result.statistics ? json_of(*result.statistics, findings) : Json::object();
  if (result.monte_carlo) json["monte_carlo"] = json_of(*result.monte_carlo, findings);
  if (findings.kind != StudyKind::uncertainty) json["values"] = findings.column(result.name);
  if (const std::optional<Extrapolation>& limit = result.extrapolation) {
    json["order"] = limit->order.value_or(std::nan(""));
    json["extrapolated"] = limit->value.value_or(std::nan(""));
    json["error"] = limit->error;
  }
  if (!result.withheld.empty()) json["withheld"] = result.withheld;
  return json;
}

void write_summary(const fs::path& path, const Findings& findings) {
  const auto count = [&](const char* status) {
    return std::ranges::count(findings.runs, status, &RunRecord::status);
  };
  Json json{{"status", findings.status}, {"runs", findings.runs.size()},
            {"failed", count("failed")}, {"pending", count("pending")},
            {"inputs", findings.inputs}, {"warnings", findings.warnings},
            {"results", Json::object()}};
  for (const ResultFinding& result : findings.results)
    json["results"][result.name] = json_of(result, findings);
  if (!findings.spacings.empty()) json["spacings"] = findings.spacings;
  if (!findings.terms.empty()) json["terms"] = findings.terms;
  write_text(path, text_of(json));
}

void write_runs(const fs::path& path, const Findings& findings) {
  std::string text;
  for (Words& row : table_of_runs(findings)) {
    for (std::string& cell : row) {
      char* end = nullptr;
      std::strtod(cell.c_str(), &end);
      if (*end != '\0') cell = csv_text(cell);
    }
    text += fmt::format("{}\n", fmt::join(row, ","));
  }
  write_text(path, text);
}

void write_curve(const fs::path& folder, const CurveFinding& curve, const Findings& findings) {
  Table bands{{curve.abscissa, "mean", "std"}, {}};
  Table density{{curve.abscissa, "value", "density"}, {}};
  for (const double level : kQuantileLevels)
    bands.columns.push_back(fmt::format("quantile_{}", level));
  for (const char* prefix : {"sobol_", "sobol_total_"}) {
    for (std::size_t group = 0; group < curve.statistics.front().sobol.size(); ++group)
      bands.columns.push_back(prefix + findings.groups[group]);
  }
  for (std::size_t n = 0; n < curve.places.size(); ++n) {
    const Statistics& here = curve.statistics[n];
    std::vector<double>& row =
        bands.rows.emplace_back(std::vector{curve.places[n], here.mean, here.deviation});
    row.insert(row.end(), here.quantiles.begin(), here.quantiles.end());
    row.insert(row.end(), here.sobol.begin(), here.sobol.end());
    row.insert(row.end(), here.total_sobol.begin(), here.total_sobol.end());
    for (std::size_t bin = 0; bin < here.bins.size(); ++bin)
      density.rows.push_back({curve.places[n], here.bins[bin], here.density[bin]});
  }
  std::error_code reported_by_the_write;
  fs::create_directories(folder, reported_by_the_write);
  write_csv(folder / (curve.name + ".bands.csv"), bands);
  write_csv(folder / (curve.name + ".density.csv"), density);
}

Words statistics_row(const std::string& name, const Statistics& statistics,
                     const Findings& findings) {
  constexpr int kDigits = 5;
  Words shares;
  for (std::size_t group = 0; group < statistics.sobol.size(); ++group)
    shares.push_back(fmt::format("{} {:.3f}", findings.groups[group], statistics.sobol[group]));
  return {name,
          number_text(statistics.mean, kDigits),
          number_text(statistics.deviation, kDigits),
          number_text(statistics.quantiles.front(), kDigits),
          number_text(statistics.quantiles.back(), kDigits),
          fmt::format("{}", fmt::join(shares, ", "))};
}

}  // namespace

std::vector<double> Findings::column(const std::string& result) const {
  std::vector<double> numbers;
  numbers.reserve(runs.size());
  for (const RunRecord& run : runs)
    numbers.push_back(run.results.find(result).value_or(std::nan("")));
  return numbers;
}

std::string Findings::label(std::size_t run) const {
  constexpr int kDigits = 4;
  constexpr std::size_t kMostNamed = 3;
  // The other inputs of a convergence study follow from its first.
  const std::size_t named =
      std::min(inputs.size(), kind == StudyKind::convergence ? 1 : kMostNamed);
  Words parts;
  for (std::size_t input = 0; input < named; ++input)
    parts.push_back(inputs[input] + " = " + input_text(values[run][input], kDigits));
  if (named == kMostNamed && inputs.size() > named) parts.emplace_back("...");
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::vector<Words> table_of_runs(const Findings& findings, int digits) {
  std::vector<Words> rows(findings.runs.size() + 1);
  const auto add_column = [&](const std::string& name, const auto& cell_of) {
    rows.front().push_back(name);
    for (std::size_t run = 0; run < findings.runs.size(); ++run)
      rows[run + 1].push_back(cell_of(run));
  };
  add_column("run", [](std::size_t run) { return std::to_string(run + 1); });
  for (std::size_t input = 0; input < findings.inputs.size(); ++input) {
    add_column(findings.inputs[input],
               [&](std::size_t run) { return input_text(findings.values[run][input], digits); });
  }
  add_column("status", [&](std::size_t run) { return findings.runs[run].status; });
  for (const ResultFinding& result : findings.results) {
    for (const std::string& name : {result.name, result.name + kCorrelationSuffix}) {
      const std::vector<double> values = findings.column(name);
      if (name == result.name ||
          std::ranges::any_of(values, [](double value) { return !std::isnan(value); }))
        add_column(name, [&](std::size_t run) { return number_text(values[run], digits); });
    }
  }
  if (findings.has_folders)
    add_column("folder", [&](std::size_t run) { return "runs/" + findings.runs[run].name; });
  add_column("message", [&](std::size_t run) { return findings.runs[run].message; });
  for (const ResultFinding& result : findings.results) {
    std::vector<double> errors;
    for (const RunRecord& run : findings.runs)
      errors.push_back(run.results.error_of(result.name).value_or(std::nan("")));
    if (std::ranges::none_of(errors, [](double error) { return error > 0; })) continue;
    add_column(result.name + "_error",
               [&](std::size_t run) { return number_text(errors[run], std::min(digits, 2)); });
  }
  return rows;
}

std::vector<Words> table_of_results(const Findings& findings) {
  if (findings.kind == StudyKind::sweep) return {};
  std::vector<Words> rows{findings.kind == StudyKind::convergence
                              ? Words{"result", "finest", "error", "extrapolated", "order"}
                              : Words{"result", "mean", "std", "5%", "95%", "Sobol"}};
  for (const ResultFinding& result : findings.results) {
    if (!result.withheld.empty()) rows.push_back({result.name, "withheld"});
    if (result.statistics)
      rows.push_back(statistics_row(result.name, *result.statistics, findings));
    if (result.monte_carlo)
      rows.push_back(statistics_row("  by Monte Carlo", *result.monte_carlo, findings));
    if (const std::optional<Extrapolation>& limit = result.extrapolation) {
      rows.push_back({result.name, number_text(findings.column(result.name).back(), 6),
                      number_text(limit->error, 2),
                      number_text(limit->value.value_or(std::nan("")), 6),
                      number_text(limit->order.value_or(std::nan("")), 3)});
    }
  }
  return rows;
}

std::string in_columns(const std::vector<Words>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const Words& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], row[column].size());
  }
  std::string text;
  for (const Words& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column)
      line += fmt::format("{:<{}}  ", row[column], widths[column]);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::vector<fs::path> study_files_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code absent;
  for (const char* name : {"study.csv", "summary.json", "report.html"}) {
    if (fs::exists(folder / name, absent)) files.push_back(folder / name);
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / "statistics", absent)) {
    const std::string name = entry.path().filename().string();
    if (name.ends_with(".bands.csv") || name.ends_with(".density.csv"))
      files.push_back(entry.path());
  }
  return files;
}

void write_findings(const fs::path& folder, const Findings& findings) {
  // Statistics of an earlier form of the study must not pass for this one's.
  for (const fs::path& file : study_files_in(folder)) {
    if (file.parent_path().filename() == "statistics") fs::remove(file);
  }
  write_runs(folder / "study.csv", findings);
  for (const CurveFinding& curve : findings.curves) {
    if (!curve.statistics.empty()) write_curve(folder / "statistics", curve, findings);
  }
  write_study_report(folder / "report.html", findings);
  write_summary(folder / "summary.json", findings);
}

}  // namespace velia
