#include "io/output/summary.h"

#include <sys/resource.h>

#include <fstream>

#include "io/json.h"
#include "io/output/rank_costs.h"
#include "io/text_file.h"

namespace velia {
namespace {

std::size_t peak_resident_bytes() {
  constexpr std::size_t kKilobyte = 1024;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::size_t>(usage.ru_maxrss) * kKilobyte;
}

void add_results(Json& json, const Results& results) {
  json["results"] = Json::object();
  for (const Result& result : results.values) {
    json["results"][result.name] = result.value;
    if (results.units)
      json["results_si"][result.name] = result.value * results.units->of(result.dimension);
  }
  for (const Result& result : results.values) {
    if (!result.error) continue;
    json["errors"][result.name] = *result.error;
    if (results.units)
      json["errors_si"][result.name] = *result.error * results.units->of(result.dimension);
  }
  if (results.units) {
    const Units& units = *results.units;
    json["units_si"] = {{"length", units.length},
                        {"speed", units.speed},
                        {"time", units.of(Dimension::time)},
                        {"pressure", units.pressure}};
  }
  if (!results.symbols.empty()) json["units"] = results.symbols;
  for (const Comparison& comparison : results.comparisons) {
    json["correlations"][comparison.result] = {{"value", comparison.value},
                                               {"source", comparison.source}};
  }
  if (!results.diagnosis.empty()) json["diagnosis"] = results.diagnosis;
  json["warnings"] = results.warnings;
}

}  // namespace

const std::string& name_of(Status status) {
  static const std::vector<std::string> kNames{"running", "steady",  "periodic",
                                               "end",     "stopped", "failed"};
  return kNames.at(static_cast<int>(status));
}

Summary summarise(Simulation& simulation, Results results, double wall_seconds) {
  const Progress& progress = simulation.progress();
  const auto steps = static_cast<double>(std::max(progress.step, std::int64_t{1}));
  Summary summary;
  summary.status = simulation.status();
  summary.time = progress.time;
  summary.steps = progress.step;
  summary.device = simulation.device();
  summary.device.ranks = {};  // It may outlive them.
  summary.ranks = simulation.ranks().size();
  summary.wall_seconds = wall_seconds;
  summary.mean_cells =
      progress.step > 0 ? progress.cell_steps / steps : static_cast<double>(progress.bulk.cells);
  summary.cell_steps_per_second = progress.cell_steps / wall_seconds;
  summary.pressure_iterations = progress.pressure_iterations / steps;
  summary.viscous_iterations = progress.viscous_iterations / steps;
  summary.passes = progress.passes / steps;
  summary.rejected_steps = progress.rejected_steps;
  summary.peak_memory_bytes = peak_resident_bytes();
  summary.peak_device_bytes = simulation.peak_device_bytes();
  summary.results = std::move(results);
  summary.profile = simulation.profile();
  if (const Communicator& ranks = simulation.ranks(); !ranks.is_alone() && !ranks.has_failed()) {
    summary.rank_costs = simulation.rank_account().costs();
    for (std::size_t* bytes : {&summary.peak_memory_bytes, &summary.peak_device_bytes})
      *bytes = std::ranges::max(ranks.each(*bytes));
  }
  return summary;
}

std::string model_summary(const std::string& name, const std::string& validity, const Node& inputs,
                          const Results& results) {
  Json json{{"model", name}, {"validity", validity}, {"inputs", Json::object()}};
  for (const Node& input : inputs.children)
    json["inputs"][input.key] =
        input.kind == Node::Kind::text ? Json(input.characters) : Json(input.value);
  add_results(json, results);
  return text_of(json);
}

bool tells_of_failure(const std::filesystem::path& summary) {
  std::ifstream file(summary);
  const Json json = Json::parse(file, nullptr, false);
  return json.contains("steps") && json.value("status", Json()) == name_of(Status::failed);
}

void write_summary(const std::filesystem::path& path, const Summary& summary) {
  Json json{{"status", name_of(summary.status)},
            {"time", summary.time},
            {"steps", summary.steps},
            {"device", summary.device.label()},
            {"device_name", summary.device.name},
            {"threads", summary.device.threads},
            {"ranks", summary.ranks},
            {"wall_seconds", summary.wall_seconds},
            {"mean_cells", summary.mean_cells},
            {"cell_steps_per_second", summary.cell_steps_per_second},
            {"pressure_iterations", summary.pressure_iterations},
            {"viscous_iterations", summary.viscous_iterations},
            {"passes", summary.passes},
            {"rejected_steps", summary.rejected_steps},
            {"peak_memory_bytes", summary.peak_memory_bytes},
            {"peak_device_bytes", summary.peak_device_bytes}};
  if (summary.rank_costs) add_rank_costs(json, *summary.rank_costs);
  if (!summary.error.empty()) json["error"] = summary.error;
  if (!summary.profile.empty()) json["profile_seconds"] = summary.profile;
  add_results(json, summary.results);
  write_text(path, text_of(json));
}

}  // namespace velia
