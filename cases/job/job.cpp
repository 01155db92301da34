#include "cases/job/job.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cases/job/device_choice.h"
#include "cases/job/restart.h"
#include "cases/job/shared_run.h"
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

/// Finds the checkpoint to go on from, if any, and makes sure that no output would be lost.
std::optional<Checkpoint> starting_point(const std::filesystem::path& folder, Restart& restart,
                                         const JobOptions& options) {
  std::optional<Checkpoint> checkpoint = options.resume ? restart.find() : std::nullopt;
  if (checkpoint || options.force || !options.device.ranks.is_first()) return checkpoint;
  // What a run left that was killed, or failed, before its first checkpoint, --resume may replace.
  const std::filesystem::path summary = folder / "summary.json";
  if (options.resume ? std::filesystem::exists(summary) && !tells_of_failure(summary)
                     : !own_files_in(folder).empty()) {
    throw InputError(
        fmt::format("{} holds the output of another run: add --force to replace it{}, or choose "
                    "another folder with -o",
                    folder.string(), options.resume ? "" : " or --resume to go on with it"));
  }
  return std::nullopt;
}

class Job {
 public:
  Job(Problem problem, const JobOptions& options, Restart& restart)
      : problem_(std::move(problem)),
        options_(options),
        ranks_(options.device.ranks),
        folder_(options.folder),
        restart_(restart),
        simulation_(problem_.setup, options.device),
        recorder_(simulation_, folder_, scales_of(problem_)) {
    watch(problem_, simulation_);
    if (options.prepare) options.prepare(simulation_);
    if (!options.quiet && ranks_.is_first()) simulation_.add(progress_line(options.progress));
  }

  /// Nothing in the folder changes until the case is known to start. The first rank holds it.
  void begin(const std::optional<Checkpoint>& checkpoint, const std::optional<OutputFolder>& held) {
    if (checkpoint) {
      simulation_.resume(checkpoint->state);
      const std::vector<double> ending = simulation_.progress().notes["ending"];
      if (ending.size() == 2) earlier_seconds_ = ending[1];
      // A run that has finished stays so, unless its case has changed.
      if (ending.size() == 2 && checkpoint->case_text == print_case(problem_.setup))
        simulation_.stop(static_cast<Status>(ending[0]));
      ranks_.meet();
      if (held) std::filesystem::remove(folder_ / "summary.json");
      recorder_.rewind();
    } else {
      simulation_.initialise();
      if (held) held->remove_own_files();
    }
    case_text_ = describe(problem_);
    if (held) write_text(folder_ / "case.toml", case_text_);
    check_folder_is_shared();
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
      if (ranks_.is_first()) {
        write_summary(folder_ / "summary.json", summary);
        if (!interrupted) restart_.drop_spare();
      }
      ranks_.meet();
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
  /// All ranks go by the clock of the first.
  [[nodiscard]] double shared_seconds() const { return ranks_.from_first(stopwatch_.seconds()); }

  void check_folder_is_shared() {
    ranks_.meet();
    if (!ranks_.any(!std::filesystem::exists(folder_ / "case.toml"))) return;
    simulation_.warn(
        "not all ranks see the output folder: their parts of the fields stay on their own "
        "machines, and they cannot resume");
  }

  /// Returns false if it was interrupted. A checkpoint comes only after all the events of a step.
  bool step_to_the_end() {
    constexpr double kFirstReport = 10;
    const double interval = problem_.setup.output.refresh_seconds;
    double saved_at = shared_seconds();
    double report_at = std::min(kFirstReport, interval);
    simulation_.start();
    while (simulation_.status() == Status::running) {
      if (ranks_.any(options_.interrupted && options_.interrupted())) return false;
      const double now = shared_seconds();
      if (recorder_.take_checkpoint_request() || (interval > 0 && now - saved_at >= interval)) {
        save();
        saved_at = shared_seconds();
      }
      if (interval > 0 && now >= report_at) {
        recorder_.flush();
        publish(evaluate(problem_, simulation_));
        report_at = shared_seconds() + std::min(2 * now, interval);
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
    if (!results.wall.rows.empty() && ranks_.is_first())
      write_csv(folder_ / (results.profile_name + ".csv"), results.wall);
    Summary summary = summarise(simulation_, std::move(results), seconds());
    summary.error = error;
    const Scene scene = capture_scene(simulation_, scales_of(problem_));
    if (!ranks_.is_first()) return summary;
    write_report(
        folder_ / "report.html",
        {problem_.title, case_text_, summary, read_csv(folder_ / "series.csv", kMostPlotted),
         draw_picture(scene), draw_sides(scene), recorder_.pictures()});
    return summary;
  }

  /// Keeps the last good state if the flow has failed. If writing or the device has, the last
  /// checkpoint stands.
  Summary salvage(std::string error) {
    // All ranks find a failure of the flow at once. Any other may be one rank's alone.
    const bool flow_has_failed = simulation_.status() == Status::failed && !ranks_.has_failed();
    if (!flow_has_failed) error = ranks_.end_all({error}).message;
    Summary summary = summarise(simulation_, {}, seconds());
    summary.status = Status::failed;
    summary.error = error;
    try {
      if (ranks_.is_first()) write_summary(folder_ / "summary.json", summary);
      if (flow_has_failed) {
        save();
        recorder_.write_state();
      }
      recorder_.flush();
      if (flow_has_failed) publish({}, error);
    } catch (const RunError& further) {
      const std::string cause = ranks_.end_all({further.what()}).message;
      if (cause != error) summary.results.warnings.push_back(cause);
    }
    return summary;
  }

  Stopwatch stopwatch_;
  double earlier_seconds_ = 0;
  Problem problem_;
  const JobOptions& options_;
  const Communicator& ranks_;
  const std::filesystem::path& folder_;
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
  const Communicator& ranks = options.device.ranks;
  check_same_case(ranks, problem.setup);
  if (const std::string obstacle = memory_obstacle(problem.setup, options.device);
      !obstacle.empty())
    throw InputError(obstacle);
  std::optional<OutputFolder> folder;
  if (ranks.is_first()) folder.emplace(options.folder);
  Restart restart(options.folder, ranks);
  std::optional<Checkpoint> checkpoint = starting_point(options.folder, restart, options);
  Job job(checkpoint ? resumed_problem(problem, *checkpoint) : problem, options, restart);
  try {
    job.begin(std::exchange(checkpoint, std::nullopt), folder);
  } catch (const DeviceError& error) {
    // An earlier run's output stays whole, and another rank may have refused the case.
    if (!ranks.is_alone() || !own_files_in(options.folder).empty()) throw;
    return job.give_up_device(error);
  }
  return job.run();
}

}  // namespace velia
