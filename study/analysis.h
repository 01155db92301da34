// From the records of a study's runs to its findings.
#pragma once

#include "study/findings.h"
#include "study/plan.h"

namespace velia {

/// Statistics that need a run which has no answer are withheld. A result that no run has is left
/// to `check_results`, so that the runs are in their table first.
Findings analyse(const Study& study, const Plan& plan, const RunRecords& records);

/// Throws InputError if the study names a result that is unknown to runs which have an answer.
void check_results(const Findings& findings);

/// Adds the time series and profiles, from the runs' own folders under `runs`. Throws InputError
/// if the study names one that the runs lack.
void analyse_curves(const Study& study, const Plan& plan, const std::filesystem::path& runs,
                    Findings& findings);

/// Of a value from each run. An expansion takes its quantiles from its values at `samples`.
Statistics statistics_of(const Plan& plan, std::span<const double> values,
                         const std::vector<Germs>& samples);

/// Above this share of the variance in its highest degrees, an expansion has not converged.
inline constexpr double kLargestTail = 0.01;

}  // namespace velia
