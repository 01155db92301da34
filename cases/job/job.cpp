#include "cases/job/job.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cases/job/restart.h"
#include "core/run/mesh_size.h"
#include "gpu/errors.h"
#include "io/case/case_file.h"
#include "io/output/output_folder.h"
#include "io/output/recorder.h"
#include "io/report/picture.h"
#include "io/report/report.h"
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

/// Finds the checkpoint to go on from, if any, and makes sure that no output would be lost.
std::optional<Checkpoint> starting_point(const OutputFolder& folder, Restart& restart,
                                         const JobOptions& options) {
  std::optional<Checkpoint> checkpoint = options.resume ? restart.find() : std::nullopt;
  if (checkpoint || options.force) return checkpoint;
  // What a run left that was killed, or failed, before its first checkpoint, --resume may replace.
  const std::filesystem::path summary = folder / "summary.json";
  if (options.resume ? std::filesystem::exists(summary) && !tells_of_failure(summary)
                     : !own_files_in(folder.path()).empty()) {
    throw InputError(
        fmt::format("{} holds the output of another run: add --force to replace it{}, or choose "
                    "another folder with -o",
                    folder.path().string(), options.resume ? "" : " or --resume to go on with it"));
  }
  return std::nullopt;
}

class Job {
 public:
  Job(Problem problem, const JobOptions& options, const OutputFolder& folder, Restart& restart)
      : problem_(std::move(problem)),
        options_(options),
        folder_(folder),
        restart_(restart),
        simulation_(problem_.setup, options.device),
        recorder_(simulation_, folder.path(), scales_of(problem_)) {
    watch(problem_, simulation_);
    if (options.prepare) options.prepare(simulation_);
    if (!options.quiet) simulation_.add(progress_line(options.progress));
  }

  /// Nothing in the folder changes until the case is known to start.
  void begin(const std::optional<Checkpoint>& checkpoint) {
    if (checkpoint) {
      simulation_.resume(checkpoint->state);
      const std::vector<double> ending = simulation_.progress().notes["ending"];
      if (ending.size() == 2) earlier_seconds_ = ending[1];
      // A run that has finished stays so, unless its case has changed.
      if (ending.size() == 2 && checkpoint->case_text == print_case(problem_.setup))
        simulation_.stop(static_cast<Status>(ending[0]));
      std::filesystem::remove(folder_ / "summary.json");
      recorder_.rewind();
    } else {
      simulation_.initialise();
      folder_.remove_own_files();
    }
    case_text_ = describe(problem_);
    write_text(folder_ / "case.toml", case_text_);
    if (options_.profile) simulation_.solver().start_profile();
  }

  Summary run() {
    try {
      const bool interrupted = !step_to_the_end();
      save();
      if (interrupted) simulation_.stop();
      recorder_.write_state();
      Summary summary = publish(evaluate(problem_, simulation_));
      summary.interrupted = interrupted;
      recorder_.flush();
      write_summary(folder_ / "summary.json", summary);
      if (!interrupted) restart_.drop_spare();
      return summary;
    } catch (const DeviceError& error) {
      return give_up_device(error);
    } catch (const RunError& error) {
      return salvage(error.what());
    } catch (const std::exception& error) {
      // The step's events are half done, so the last checkpoint stands.
      salvage(error.what());
      throw;
    }
  }

  /// To be called while that error is handled.
  Summary give_up_device(const DeviceError& error) {
    Summary summary = salvage(error.what());
    summary.device_error = std::current_exception();
    return summary;
  }

 private:
  [[nodiscard]] double seconds() const { return earlier_seconds_ + stopwatch_.seconds(); }

  /// Returns false if it was interrupted. A checkpoint comes only after all the events of a step.
  bool step_to_the_end() {
    constexpr double kFirstReport = 10;
    const double interval = problem_.setup.output.refresh_seconds;
    double saved_at = stopwatch_.seconds();
    double report_at = std::min(kFirstReport, interval);
    simulation_.start();
    while (simulation_.status() == Status::running) {
      if (options_.interrupted && options_.interrupted()) return false;
      const double now = stopwatch_.seconds();
      if (recorder_.take_checkpoint_request() || (interval > 0 && now - saved_at >= interval)) {
        save();
        saved_at = stopwatch_.seconds();
      }
      if (interval > 0 && now >= report_at) {
        recorder_.flush();
        publish(evaluate(problem_, simulation_));
        report_at = stopwatch_.seconds() + std::min(2 * now, interval);
      }
      simulation_.step();
    }
    return true;
  }

  void save() {
    recorder_.flush();
    const Status status = simulation_.status();
    simulation_.progress().notes["ending"] = {
        static_cast<double>(status == Status::failed ? Status::running : status), seconds()};
    restart_.save(simulation_);
  }

  Summary publish(Results results, const std::string& error = {}) {
    constexpr std::size_t kMostPlotted = 1500;
    if (!results.wall.rows.empty())
      write_csv(folder_ / (results.profile_name + ".csv"), results.wall);
    Summary summary = summarise(simulation_, std::move(results), seconds());
    summary.error = error;
    const Scene scene = capture_scene(simulation_, scales_of(problem_));
    write_report(
        folder_ / "report.html",
        {problem_.title, case_text_, summary, read_csv(folder_ / "series.csv", kMostPlotted),
         draw_picture(scene), draw_sides(scene), recorder_.pictures()});
    return summary;
  }

  /// Keeps the last good state if the flow has failed. If writing or the device has, the last
  /// checkpoint stands.
  Summary salvage(const std::string& error) {
    Summary summary = summarise(simulation_, {}, seconds());
    summary.status = Status::failed;
    summary.error = error;
    try {
      write_summary(folder_ / "summary.json", summary);
      const bool flow_has_failed = simulation_.status() == Status::failed;
      if (flow_has_failed) {
        save();
        recorder_.write_state();
      }
      recorder_.flush();
      if (flow_has_failed) publish({}, error);
    } catch (const RunError& further) {
      if (further.what() != error) summary.results.warnings.emplace_back(further.what());
    }
    return summary;
  }

  Stopwatch stopwatch_;
  double earlier_seconds_ = 0;
  Problem problem_;
  const JobOptions& options_;
  const OutputFolder& folder_;
  Restart& restart_;
  Simulation simulation_;
  Recorder recorder_;
  std::string case_text_;
};

}  // namespace

std::string describe(const Problem& problem) {
  const MeshSize size = estimate_mesh(problem.setup);
  const Layout layout = layout_of(problem.setup);
  std::string text = fmt::format("# {}\n", replaced(problem.title, "\n", " "));
  if (const std::optional<Units>& units = problem.units) {
    text += fmt::format("# Units: length {:g} m, speed {:g} m/s, time {:g} s, pressure {:g} Pa\n",
                        units->length, units->speed, units->of(Dimension::time), units->pressure);
  }
  for (const Solid& solid : problem.setup.solids) {
    if (!solid.surface) continue;
    const Span& box = solid.surface->extent();
    text += fmt::format("# Solid {}: {} triangles, from ({:g}) to ({:g})\n", solid.name,
                        solid.surface->triangles(), fmt::join(box.low.items, ", "),
                        fmt::join(Point<3>(box.low + box.size).items, ", "));
  }
  if (problem.measure)
    text +=
        "# Run as a general case, this gives neither the short one's own results nor error bars.\n";
  text += fmt::format(
      "# Size: about {:.0f} cells at the start, on {} levels, the finest {:g} wide\n# Memory: "
      "about {}\n\n",
      size.cells, layout.finest_level + 1, layout.largest_spacing(layout.finest_level),
      memory_text(size.bytes));
  return text + print_case(problem.setup);
}

Summary run_job(const Problem& problem, const JobOptions& options) {
  check_memory(problem.setup, options.device);
  const OutputFolder folder(options.folder);
  Restart restart(folder);
  std::optional<Checkpoint> checkpoint = starting_point(folder, restart, options);
  Job job(checkpoint ? resumed_problem(problem, *checkpoint) : problem, options, folder, restart);
  try {
    job.begin(std::exchange(checkpoint, std::nullopt));
  } catch (const DeviceError& error) {
    // An earlier run's output stays whole.
    if (!own_files_in(folder.path()).empty()) throw;
    return job.give_up_device(error);
  }
  return job.run();
}

}  // namespace velia
