// What a study has found, and the files that say so.
#pragma once

#include "io/report/plot.h"
#include "models/uq/extrapolation.h"
#include "models/uq/statistics.h"
#include "study/journal.h"
#include "study/study_file.h"

namespace velia {

/// What a correlation gives for a result goes by the result's name with this added.
inline constexpr const char* kCorrelationSuffix = "_correlation";

struct ResultFinding {
  std::string name;
  std::optional<Statistics> statistics = {};
  std::optional<Statistics> monte_carlo = {};  ///< Of samples that check an expansion.
  std::optional<Extrapolation> extrapolation = {};
  std::string withheld = {};  ///< Why there is none of those.
};

/// A time series or a profile.
struct CurveFinding {
  std::string name;
  std::string abscissa;
  std::vector<html::Curve> runs = {};  ///< The first few.
  std::vector<double> places = {};
  std::vector<Statistics> statistics = {};  ///< At each place.
};

struct Findings {
  StudyKind kind;
  std::string title;
  /// "finished"; "failed" if a run did; "incomplete" while some are still to run.
  std::string status;
  std::vector<std::string> inputs;
  std::vector<std::vector<Node>> values;  ///< Of the inputs, for each run.
  std::vector<RunRecord> runs;
  bool has_folders;
  std::vector<double> spacings;     ///< For convergence.
  std::vector<std::string> groups;  ///< The uncertain inputs, with a field as one.
  std::vector<Degrees> terms;
  std::vector<ResultFinding> results;
  std::vector<CurveFinding> curves;
  std::vector<std::string> warnings;

  /// For each run. Not a number where it has no such result.
  [[nodiscard]] std::vector<double> column(const std::string& result) const;
  /// What sets a run apart, such as "Ca = 0.01, Re = 10".
  [[nodiscard]] std::string label(std::size_t run) const;
};

/// A row for each run, under a header. Numbers have all their digits unless `digits` is given.
std::vector<std::vector<std::string>> table_of_runs(const Findings& findings, int digits = 0);
/// A row for each result, under a header. Empty for a sweep.
std::vector<std::vector<std::string>> table_of_results(const Findings& findings);

/// Lines for a terminal.
std::string in_columns(const std::vector<std::vector<std::string>>& rows);

/// study.csv, summary.json and statistics/.
void write_findings(const std::filesystem::path& folder, const Findings& findings);
void write_study_report(const std::filesystem::path& path, const Findings& findings);

/// The files in a study's folder whose names a study would give them, outside runs/.
std::vector<std::filesystem::path> study_files_in(const std::filesystem::path& folder);

}  // namespace velia
