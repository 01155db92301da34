#include "app/job.h"

#include <fmt/format.h>

#include "app/progress_line.h"
#include "core/mesh_size.h"
#include "gpu/errors.h"
#include "io/case_file.h"
#include "io/output_folder.h"
#include "io/recorder.h"
#include "io/text_file.h"

namespace velia {
namespace {

std::string memory_text(double bytes) {
  constexpr double kMiB = 1 << 20;
  constexpr double kGiB = 1 << 30;
  return bytes < kGiB ? fmt::format("{:.0f} MiB", std::ceil(bytes / kMiB))
                      : fmt::format("{:.1f} GiB", bytes / kGiB);
}

void check_memory(const Case& setup, const Device& device) {
  const MeshSize size = estimate_mesh(setup);
  const auto available = static_cast<double>(free_memory(device));
  if (size.bytes <= available) return;
  throw InputError(
      fmt::format("the case needs about {} of memory for its {:.2g} cells, and {} has {} free: use "
                  "a coarser mesh",
                  memory_text(size.bytes), size.cells, device.label(), memory_text(available)));
}

}  // namespace

std::string describe(const Problem& problem) {
  const MeshSize size = estimate_mesh(problem.setup);
  const Layout layout = layout_of(problem.setup);
  std::string text = fmt::format("# {}\n", problem.title);
  if (const std::optional<Units>& units = problem.units) {
    text += fmt::format("# Units: length {:g} m, speed {:g} m/s, time {:g} s, pressure {:g} Pa\n",
                        units->length, units->speed, units->of(Dimension::time), units->pressure);
  }
  text += fmt::format(
      "# Size: about {:.0f} cells at the start, on {} levels, the finest {:g} wide\n# Memory: "
      "about {}\n\n",
      size.cells, layout.finest_level + 1, layout.largest_spacing(layout.finest_level),
      memory_text(size.bytes));
  return text + print_case(problem.setup);
}

Summary run_job(const Problem& problem, const JobOptions& options) {
  const Stopwatch stopwatch;
  check_memory(problem.setup, options.device);
  const OutputFolder folder(options.folder);
  if (!options.force && !folder.own_files().empty()) {
    throw InputError(
        fmt::format("{} holds the output of another run: add --force to replace it, or choose "
                    "another folder with -o",
                    folder.path().string()));
  }
  Simulation simulation(problem.setup, options.device);
  simulation.initialise();
  folder.remove_own_files();
  write_text(folder / "case.toml", describe(problem));

  watch(problem, simulation);
  Recorder recorder(simulation, folder.path());
  if (!options.quiet) simulation.add(progress_line());
  Summary summary;
  try {
    simulation.run();
    recorder.write_state();
    Results results = evaluate(problem, simulation);
    if (!results.wall.rows.empty()) write_csv(folder / "wall.csv", results.wall);
    recorder.flush();
    summary = summarise(simulation, std::move(results), stopwatch.seconds());
  } catch (const RunError& error) {
    summary = summarise(simulation, {}, stopwatch.seconds());
    summary.status = Status::failed;
    summary.error = error.what();
    recorder.write_state();
    recorder.flush();
  }
  write_summary(folder / "summary.json", summary);
  return summary;
}

}  // namespace velia
