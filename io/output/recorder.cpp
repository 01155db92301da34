#include "io/output/recorder.h"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "core/run/bubble_tracker.h"
#include "core/run/declarations.h"
#include "io/output/output_folder.h"
#include "io/report/picture.h"
#include "io/text_file.h"

namespace velia {
namespace {

std::vector<std::string> operator+(std::vector<std::string> a, const std::vector<std::string>& b) {
  std::copy(b.begin(), b.end(), std::back_inserter(a));
  return a;
}

std::string file_name(const std::string& collection, std::size_t number, int part, int parts) {
  const std::string suffix = parts > 1 ? fmt::format("_{}", part) : "";
  return fmt::format("{}/{:06}{}.{}", collection, number, suffix,
                     collection == "fields" ? "vtu" : "vtp");
}

std::string picture_name(std::size_t number) {
  return fmt::format("pictures/{:06}.png", number);
}

/// Names with each axis appended.
Words by_axis(const std::string& prefix, const Case& setup) {
  Words names{prefix + "x", prefix + "y", prefix + "z"};
  names.resize(setup.dimensions());
  return names;
}

}  // namespace

Words series_columns(const Case& setup) {
  const Variables variables = variables_of(setup);
  Words columns =
      Words{"time", "step", "dt", "cells", "gas_volume", "interface_area", "max_speed"} +
      by_axis("centroid_", setup) + by_axis("velocity_", setup);
  if (setup.frame.follow == Follow::nose) columns = columns + Words{"nose_x", "nose_velocity"};
  columns = columns + variables.reported();
  for (const auto& [name, number] : variables.slots()) {
    if (number >= slot::kFirstNamed) columns.push_back(name);
  }
  return columns;
}

Words probe_columns(const Case& setup) {
  Words components{"u", "v", "w"};
  components.resize(setup.dimensions());
  Words columns = Words{"time", "point"} + by_axis("", setup) + components + Words{"p", "f"};
  for (const FieldDeclaration& field : declarations_of(setup).fields) {
    for (const FieldDeclaration::Aspect& aspect : field.aspects()) {
      if (aspect.is_written) columns.push_back(aspect.variable);
    }
  }
  return columns;
}

Recorder::Recorder(Simulation& simulation, std::filesystem::path folder, std::optional<Units> units)
    : simulation_(simulation),
      folder_(std::move(folder)),
      units_(units),
      series_columns_(series_columns(simulation.setup())) {
  simulation.set_output_handler([this](Simulation&, const CaseEvent& event) { handle(event); });
  simulation.add({"series", {.every_steps = 1}, [this](Simulation&) { write_row(); }});
  if (const std::int64_t steps = simulation.setup().output.bubbles_every_steps; steps > 0) {
    simulation.add({"bubbles", {.every_steps = steps}, [this](Simulation&) { write_bubbles(); }});
  }
}

void Recorder::handle(const CaseEvent& event) {
  if (event.probe) write_probe(*event.probe);
  if (event.action == Action::fields) write_fields();
  if (event.action == Action::fields || event.action == Action::interface) write_interface();
  if (event.action == Action::bubbles) write_bubbles();
  if (event.action == Action::picture) write_picture();
  if (event.action == Action::checkpoint) wants_checkpoint_ = true;
}

void Recorder::write_state() {
  write_fields();
  write_interface();
  if (!simulation_.setup().solids.empty() && is_first_rank())
    write_walls(folder_ / "solids.vtp", simulation_.wall_facets(), moment());
  if (simulation_.setup().output.bubbles_every_steps > 0) write_bubbles();
}

bool Recorder::is_new(const std::string& output) {
  const std::vector<double> now{static_cast<double>(simulation_.steps())};
  return std::exchange(simulation_.progress().notes["last step of " + output], now) != now;
}

CsvFile& Recorder::csv(const std::string& name, const std::vector<std::string>& columns) {
  if (const auto open = files_.find(name); open != files_.end()) return open->second;
  const std::vector<double>& length = simulation_.progress().notes["length of " + name];
  const auto kept = static_cast<std::uintmax_t>(length.empty() ? 0 : length.front());
  return files_.try_emplace(name, folder_ / name, columns, kept).first->second;
}

void Recorder::flush() {
  for (auto& [name, file] : files_)
    simulation_.progress().notes["length of " + name] = {static_cast<double>(file.flush())};
  for (auto& [name, writing] : writing_) {
    if (writing.valid()) writing.get();
  }
  if (!simulation_.ranks().has_failed()) simulation_.ranks().meet();
  for (auto& [name, frames] : unlisted_frames_) {
    if (std::exchange(frames, 0) > 0 && is_first_rank() && !simulation_.ranks().has_failed())
      write_collection(folder_ / (name + ".pvd"), entries_of(name));
  }
}

void Recorder::write_row() {
  if (!is_first_rank()) return;
  std::vector<double> row;
  for (const std::string& column : series_columns_) row.push_back(simulation_.value(column));
  csv("series.csv", series_columns_).add(row);
  // Often enough to be watched as it grows.
  const auto now = std::chrono::steady_clock::now();
  if (now - flushed_at_ < std::chrono::seconds(1)) return;
  flushed_at_ = now;
  for (auto& entry : files_) entry.second.flush();
}

void Recorder::write_probe(const Probe& probe) {
  const int dimensions = simulation_.setup().dimensions();
  const std::vector<Sample> samples = simulation_.probe(probe.points);
  const std::vector<FieldSamples> fields = simulation_.probe_fields(probe.points);
  if (!is_first_rank()) return;
  CsvFile& file = csv("probes/" + probe.name + ".csv", probe_columns(simulation_.setup()));
  for (std::size_t n = 0; n < samples.size(); ++n) {
    const Point<3> place = probe.points[n] + simulation_.frame_position();
    std::vector<double> row{simulation_.time(), static_cast<double>(n)};
    row.insert(row.end(), place.items, place.items + dimensions);
    row.insert(row.end(), samples[n].velocity.items, samples[n].velocity.items + dimensions);
    row.insert(row.end(), {samples[n].pressure, samples[n].gas_fraction});
    for (const FieldSamples& field : fields) row.push_back(field.values[n]);
    file.add(row);
  }
}

void Recorder::write_bubbles() {
  const bool has_gas = simulation_.progress().first_volume > 0 || simulation_.setup().is_fed();
  if (!is_new("bubbles") || !has_gas) return;
  const int dimensions = simulation_.setup().dimensions();
  const std::map<int, Region> bubbles = track_bubbles(simulation_);
  if (!is_first_rank()) return;
  CsvFile& file = csv("bubbles.csv", std::vector<std::string>{"time", "step", "bubble", "volume"} +
                                         by_axis("centroid_", simulation_.setup()) +
                                         by_axis("velocity_", simulation_.setup()));
  for (const auto& [number, region] : bubbles) {
    std::vector<double> row{simulation_.time(), static_cast<double>(simulation_.steps()),
                            static_cast<double>(number), region.volume};
    row.insert(row.end(), region.centroid.items, region.centroid.items + dimensions);
    row.insert(row.end(), region.velocity.items, region.velocity.items + dimensions);
    file.add(row);
  }
}

Moment Recorder::moment() const {
  return {simulation_.time(), simulation_.frame_position(), simulation_.frame_velocity(),
          simulation_.setup().frame.follow != Follow::none};
}

std::vector<CollectionEntry> Recorder::entries_of(const std::string& name, std::size_t first) {
  const std::vector<double>& times = simulation_.progress().notes["times of " + name];
  const std::vector<double>& part_counts = simulation_.progress().notes["parts of " + name];
  std::vector<CollectionEntry> entries;
  for (std::size_t number = first; number < std::min(times.size(), part_counts.size()); ++number) {
    const auto count = static_cast<int>(part_counts[number]);
    for (int part = 0; part < count; ++part)
      entries.push_back({times[number], part, file_name(name, number, part, count)});
  }
  return entries;
}

void Recorder::rewind() {
  if (!is_first_rank()) return;
  std::set<std::string> kept;
  for (const std::string name : {"fields", "interface"}) {
    const std::vector<CollectionEntry> entries = entries_of(name);
    for (const CollectionEntry& entry : entries) kept.insert(entry.file);
    write_collection(folder_ / (name + ".pvd"), entries);
  }
  NamedNumbers& notes = simulation_.progress().notes;
  for (std::size_t number = 0; number < notes["times of pictures"].size(); ++number)
    kept.insert(picture_name(number));
  for (const std::filesystem::path& file : own_files_in(folder_)) {
    const std::string name = file.lexically_relative(folder_).generic_string();
    const auto length = notes.find("length of " + name);
    if (length != notes.end() && !length->second.empty()) {
      const auto bytes = static_cast<std::uintmax_t>(length->second.front());
      if (bytes <= std::filesystem::file_size(file)) {
        std::filesystem::resize_file(file, bytes);
      } else {
        simulation_.warn(name + " was shorter than at the checkpoint, and starts again from there");
      }
    } else if (name.ends_with(".csv") || name.ends_with(kPartialSuffix) ||
               (name.find('/') != std::string::npos && !kept.contains(name))) {
      std::filesystem::remove(file);
    }
  }
}

std::vector<std::filesystem::path> Recorder::pictures() const {
  std::vector<std::filesystem::path> paths(
      simulation_.progress().notes["times of pictures"].size());
  for (std::size_t number = 0; number < paths.size(); ++number)
    paths[number] = folder_ / picture_name(number);
  return paths;
}

void Recorder::write_picture() {
  if (!is_new("picture")) return;
  if (writing_["picture"].valid()) writing_["picture"].get();
  std::vector<double>& times = simulation_.progress().notes["times of pictures"];
  const std::filesystem::path path = folder_ / picture_name(times.size());
  times.push_back(simulation_.time());
  Scene seen = capture_scene(simulation_, units_);
  if (!is_first_rank()) return;
  writing_["picture"] = std::async(std::launch::async, [path, scene = std::move(seen)] {
    std::error_code reported_by_the_write;
    std::filesystem::create_directories(path.parent_path(), reported_by_the_write);
    write_text(path, draw_picture(scene));
  });
}

void Recorder::write_later(const std::string& name, int parts,
                           std::function<void(const std::filesystem::path&, int)> write) {
  const Communicator& ranks = simulation_.ranks();
  // This also tells that all ranks have written the snapshot before.
  const std::vector<int> counts = ranks.each(parts);
  const int first = std::accumulate(counts.begin(), counts.begin() + ranks.rank(), 0);
  const int all = std::accumulate(counts.begin(), counts.end(), 0);
  std::vector<double>& times = simulation_.progress().notes["times of " + name];
  times.push_back(simulation_.time());
  simulation_.progress().notes["parts of " + name].push_back(all);
  // The list is written whole. So that its cost stays in proportion, a long one waits until it has
  // grown by a share, or for the next flush.
  constexpr std::size_t kGrowth = 16;
  const bool lists = ++unlisted_frames_[name] * kGrowth >= times.size() && ranks.is_first();
  std::vector<CollectionEntry> entries = lists ? entries_of(name) : std::vector<CollectionEntry>{};
  if (lists) {
    // It names no file that another rank may still be writing.
    unlisted_frames_[name] = ranks.is_alone() ? 0 : 1;
    entries.resize(entries.size() - unlisted_frames_[name] * all);
  }
  writing_[name] = std::async(std::launch::async, [=, folder = folder_, number = times.size() - 1,
                                                   write = std::move(write)] {
    std::error_code reported_by_the_write;
    std::filesystem::create_directories(folder / name, reported_by_the_write);
    for (int part = 0; part < parts; ++part)
      write(folder / file_name(name, number, first + part, all), part);
    if (lists) write_collection(folder / (name + ".pvd"), entries);
  });
}

void Recorder::write_fields() {
  if (!is_new("fields")) return;
  if (writing_["fields"].valid()) writing_["fields"].get();
  const int tiles = simulation_.leaf_tiles();
  const auto pieces = std::make_shared<std::vector<LeafTiles>>();
  // All ranks look at the fields together, those that have no tiles too.
  if (tiles == 0) std::ignore = simulation_.leaves(0, 0);
  // VTK needs several times the memory of the values, so a large mesh goes in pieces.
  for (int first = 0; first < tiles; first += kTilesAtATime) {
    pieces->push_back(simulation_.leaves(first, std::min(kTilesAtATime, tiles - first)));
  }
  write_later("fields", static_cast<int>(pieces->size()),
              [pieces, layout = simulation_.layout(), when = moment()](
                  const std::filesystem::path& path, int part) {
                velia::write_fields(path, std::exchange((*pieces)[part], {}), layout, when);
              });
}

void Recorder::write_interface() {
  if (!is_new("interface")) return;
  if (writing_["interface"].valid()) writing_["interface"].get();
  // Outlines run from one rank's facets to another's.
  const auto facets = std::make_shared<std::vector<Facet>>(
      simulation_.setup().dimensions() == 2
          ? simulation_.ranks().joined_on_first(simulation_.own_facets())
          : simulation_.own_facets());
  const bool has_part =
      simulation_.ranks().any(!facets->empty()) ? !facets->empty() : is_first_rank();
  Words fields;
  for (const FieldDeclaration& field : declarations_of(simulation_.setup()).fields) {
    if (field.is_on_facets()) fields.push_back(field.name);
  }
  write_later("interface", has_part ? 1 : 0,
              [facets, fields, dimensions = simulation_.setup().dimensions(), when = moment()](
                  const std::filesystem::path& path, int) {
                velia::write_interface(path, std::exchange(*facets, {}), fields, dimensions, when);
              });
}

}  // namespace velia
