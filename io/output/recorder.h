// The events that write a run's series, fields, interface, probes and bubbles to a folder.
#pragma once

#include <future>
#include <map>
#include <utility>

#include "core/run/simulation.h"
#include "io/output/csv_file.h"
#include "io/output/vtk_files.h"

namespace velia {

Words series_columns(const Case& setup);
Words probe_columns(const Case& setup);

/// What it has written is kept in the simulation's notes, so a resumed run goes on with no gap.
/// Each rank writes its own parts of the fields and of a 3D interface, and the first all the rest.
class Recorder {
 public:
  /// Adds its events to the simulation, which must not outlive it. `units` are for pictures.
  Recorder(Simulation& simulation, std::filesystem::path folder, std::optional<Units> units);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  /// Writes the fields and the interface, unless that has been done at this step.
  void write_state();

  /// After a resume: drops from the folder what was written after the checkpoint.
  void rewind();

  /// Whether an event has asked for a checkpoint since the last call.
  bool take_checkpoint_request() { return std::exchange(wants_checkpoint_, false); }

  /// Waits until all that was recorded is in its file. Throws RunError if a write failed.
  void flush();

  /// Those of the case's events, in their order.
  [[nodiscard]] std::vector<std::filesystem::path> pictures() const;

 private:
  void handle(const CaseEvent& event);
  void write_row();
  void write_fields();
  void write_interface();
  void write_probe(const Probe& probe);
  void write_bubbles();
  void write_picture();

  CsvFile& csv(const std::string& name, const std::vector<std::string>& columns);
  /// Whether `output` has yet to be written at this step. Says so once.
  bool is_new(const std::string& output);
  /// Enters a snapshot in the collection `name`, and writes this rank's `parts` of it while the
  /// next steps run.
  void write_later(const std::string& name, int parts,
                   std::function<void(const std::filesystem::path&, int part)> write);
  /// From the snapshot `first` on.
  [[nodiscard]] std::vector<CollectionEntry> entries_of(const std::string& name,
                                                        std::size_t first = 0);
  [[nodiscard]] Moment moment() const;
  [[nodiscard]] bool is_first_rank() const { return simulation_.ranks().is_first(); }

  Simulation& simulation_;
  std::filesystem::path folder_;
  std::optional<Units> units_;
  std::vector<std::string> series_columns_;
  std::map<std::string, CsvFile> files_;
  std::map<std::string, std::future<void>> writing_;
  std::map<std::string, std::size_t> unlisted_frames_;  ///< By collection.
  std::chrono::steady_clock::time_point flushed_at_;
  bool wants_checkpoint_ = false;
};

}  // namespace velia
