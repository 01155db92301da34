// One run of what a study is about: a case, or a model.
#pragma once

#include "cases/job/job.h"
#include "core/run/mesh_size.h"
#include "study/journal.h"
#include "study/study_file.h"

namespace velia {

/// Throws InputError if the run could not begin.
void check_subject(const Study& study, const Node& document);

/// What a study may ask of a run.
struct OutputNames {
  Words results;
  Words series;
  Words profiles;
};

/// Runs no case. Throws InputError if the run could not begin.
OutputNames output_names_of(const Study& study, const Node& document);

/// Nothing for a model, or for a case that is refused.
MeshSize size_of_subject(const Study& study, const Node& document);

/// Throws DeviceError. Any other failure is in the record, and an interrupted run stays pending.
RunRecord run_subject(const Study& study, const Node& document, const JobOptions& options);

/// The time series of a run that has finished. A model has none.
Table series_of(const Study& study, const std::filesystem::path& folder);

/// Its profiles, each against its first column, by the prefix of their names: nothing for the
/// wall's or the model's, and "NAME." for the last reading of a probe.
std::map<std::string, Table> profiles_of(const Study& study, const Node& document,
                                         const std::filesystem::path& folder);

}  // namespace velia
