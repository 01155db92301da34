#include "study/subject.h"

#include "cases/models/model.h"
#include "core/run/common_results.h"
#include "gpu/errors.h"
#include "io/output/csv_file.h"
#include "io/output/recorder.h"
#include "study/findings.h"

namespace velia {
namespace {

constexpr std::size_t kAllRows = std::numeric_limits<std::size_t>::max();

Results solve_model(const Node& name, const Node& inputs) {
  const Model& model = model_named(name);
  return model.solve(model.with_defaults(inputs));
}

/// Adds what a study may ask for besides a run's own results.
void add_further_results(const Problem& problem, const std::filesystem::path& folder,
                         Results& results) {
  for (const Result& result : std::vector(results.values)) {
    if (!results.units || result.dimension == Dimension::none) continue;
    const double unit = results.units->of(result.dimension);
    results.values.push_back({result.name + "_si", result.value * unit});
    if (result.error) results.values.back().error = *result.error * unit;
  }
  for (const Comparison& comparison : results.comparisons)
    results.values.push_back({comparison.result + kCorrelationSuffix, comparison.value});
  const Table ends = read_csv(folder / "series.csv", 1);
  for (const CaseEvent& event : problem.setup.events) {
    for (const auto& entry : event.measure) {
      if (const std::vector<double> values = ends.column(entry.first); !values.empty())
        results.values.push_back({entry.first, values.back()});
    }
  }
}

/// With the distance along the points as its first column.
Table last_reading(const Table& probe) {
  std::vector<std::vector<double>> coordinates{probe.column("x"), probe.column("y"),
                                               probe.column("z")};
  std::erase(coordinates, std::vector<double>{});
  Table table{probe.columns, {}};
  for (std::size_t row = 0; row < probe.rows.size(); ++row) {
    if (probe.rows[row][0] != probe.rows.back()[0]) continue;
    double step = 0;
    for (const std::vector<double>& axis : coordinates)
      step = table.rows.empty() ? 0.0 : std::hypot(step, axis[row] - axis[row - 1]);
    const double distance = table.rows.empty() ? 0.0 : table.rows.back()[0] + step;
    table.rows.emplace_back(probe.rows[row])[0] = distance;
  }
  if (!table.columns.empty()) table.columns[0] = "distance";
  return table;
}

}  // namespace

void check_subject(const Study& study, const Node& document) {
  if (study.model) {
    solve_model(*study.model, document);
  } else {
    read_problem(document);
  }
}

OutputNames output_names_of(const Study& study, const Node& document) {
  if (study.model) {
    const Results results = solve_model(*study.model, document);
    OutputNames names{{}, {}, results.wall.columns};
    for (const Result& result : results.values) names.results.push_back(result.name);
    return names;
  }
  const Problem problem = read_problem(document);
  Words own = possible_common_results(problem.setup);
  own.insert(own.end(), problem.own_results.begin(), problem.own_results.end());
  OutputNames names{own, series_columns(problem.setup), problem.profile_columns};
  for (const std::string& name : own) {
    if (problem.units) names.results.push_back(name + "_si");
    if (problem.measure) names.results.push_back(name + kCorrelationSuffix);
  }
  for (const CaseEvent& event : problem.setup.events) {
    for (const auto& entry : event.measure) names.results.push_back(entry.first);
    if (!event.probe) continue;
    for (const std::string& column : probe_columns(problem.setup))
      names.profiles.push_back(event.probe->name + "." + column);
  }
  return names;
}

MeshSize size_of_subject(const Study& study, const Node& document) {
  try {
    return study.model ? MeshSize{} : estimate_mesh(read_problem(document).setup);
  } catch (const InputError&) {
    return {};  // The run will record it.
  }
}

RunRecord run_subject(const Study& study, const Node& document, const JobOptions& options) {
  RunRecord record;
  record.name = options.folder.filename().string();
  try {
    if (study.model) return {record.name, "finished", "", solve_model(*study.model, document)};
    const Problem problem = read_problem(document);
    Summary summary = run_job(problem, options);
    if (summary.interrupted) return record;
    if (summary.device_error) std::rethrow_exception(summary.device_error);
    if (summary.status == Status::failed) return {record.name, "failed", summary.error, {}};
    add_further_results(problem, options.folder, summary.results);
    return {record.name, name_of(summary.status), summary.results.diagnosis, summary.results};
  } catch (const DeviceError&) {
    throw;
  } catch (const std::exception& error) {
    return {record.name, "failed", error.what(), {}};
  }
}

Table series_of(const Study& study, const std::filesystem::path& folder) {
  constexpr std::size_t kMostRows = 4000;
  return study.model ? Table{} : read_csv(folder / "series.csv", kMostRows);
}

std::map<std::string, Table> profiles_of(const Study& study, const Node& document,
                                         const std::filesystem::path& folder) {
  if (study.model) return {{"", solve_model(*study.model, document).wall}};
  std::map<std::string, Table> tables{
      {"", read_csv(folder / (std::filesystem::exists(folder / "wall.csv") ? "wall.csv"
                                                                           : "interface.csv"),
                    kAllRows)}};
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "probes", absent))
    tables[entry.path().stem().string() + "."] = last_reading(read_csv(entry.path(), kAllRows));
  return tables;
}

}  // namespace velia
