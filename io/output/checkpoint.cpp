// HDF5 trusts its own structure, and a damaged file can crash it. So a preamble before the HDF5
// data holds a checksum of all the rest, which is checked first.
#include "io/output/checkpoint.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <cstring>
#include <fstream>
#include <sstream>

#include "io/output/hdf5_file.h"
#include "io/text_file.h"

namespace velia {
namespace {

constexpr std::size_t kPreambleBytes = 512;
constexpr std::string_view kSignature = "Velia checkpoint\nformat ";

constexpr std::size_t kTileColumns = 5;

/// What the preamble must be, given the rest of the file.
std::string preamble_for(std::istream& file, int format) {
  std::vector<char> block(std::size_t{1} << 20);
  uLong checksum = crc32(0, nullptr, 0);
  std::size_t bytes = 0;
  file.seekg(kPreambleBytes);
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    checksum = crc32(checksum, reinterpret_cast<const Bytef*>(block.data()),
                     static_cast<uInt>(file.gcount()));
    bytes += file.gcount();
  }
  file.clear();
  std::string preamble =
      fmt::format("{}{}\nbytes {}\ncrc32 {:08x}\n", kSignature, format, bytes, checksum);
  preamble.resize(kPreambleBytes);
  return preamble;
}

void seal(const std::filesystem::path& path) {
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  const std::string preamble = preamble_for(file, kCheckpointFormat);
  if (!(file.seekp(0) << preamble).flush()) fail_to_write(path);
}

void verify(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw RunError(fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
  std::string preamble(kPreambleBytes, '\0');
  file.read(preamble.data(), kPreambleBytes);
  file.clear();
  int format = 0;
  if (preamble.starts_with(kSignature))
    std::istringstream(preamble.substr(kSignature.size())) >> format;
  if (format > kCheckpointFormat) {
    throw NewerCheckpoint(
        fmt::format("{} has format {}, from a newer Velia: this one reads up to format {}",
                    path.string(), format, kCheckpointFormat));
  }
  if (format < 1 || preamble != preamble_for(file, format)) {
    throw InputError(fmt::format("{} is damaged, or is no checkpoint: its checksum does not match",
                                 path.string()));
  }
}

std::string path_of_array(const std::string& array, int format = kCheckpointFormat) {
  // Before format 3 a field had one time.
  const bool has_one_time = format < 3 && array.starts_with(kMidway);
  return "fields/" + array.substr(has_one_time ? kMidway.size() : 0);
}

void write_lines(Hdf5File& file, const std::string& name, const std::vector<std::string>& lines) {
  file.write<char>(name, fmt::format("{}", fmt::join(lines, "\n")));
}

std::string read_characters(const Hdf5File& file, const std::string& name) {
  const std::vector<char> characters = file.read<char>(name);
  return {characters.begin(), characters.end()};
}

std::vector<std::string> read_lines(const Hdf5File& file, const std::string& name) {
  std::istringstream text(read_characters(file, name));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

void write_numbers(Hdf5File& file, const NamedNumbers& numbers) {
  std::vector<std::string> names;
  std::vector<int> lengths;
  std::vector<double> values;
  for (const auto& [name, entry] : numbers) {
    names.push_back(name);
    lengths.push_back(static_cast<int>(entry.size()));
    values.insert(values.end(), entry.begin(), entry.end());
  }
  write_lines(file, "state/names", names);
  file.write<int>("state/lengths", lengths);
  file.write<double>("state/values", values);
}

NamedNumbers read_numbers(const Hdf5File& file) {
  const std::vector<std::string> names = read_lines(file, "state/names");
  const std::vector<int> lengths = file.read_rows<int>("state/lengths", 0, names.size(), 1);
  NamedNumbers numbers;
  std::size_t first = 0;
  for (std::size_t n = 0; n < names.size(); ++n) {
    const std::size_t length = std::max(lengths[n], 0);
    numbers[names[n]] = file.read_rows<double>("state/values", first, length, 1);
    first += length;
  }
  return numbers;
}

void write_mesh(Hdf5File& file, const SavedState& state) {
  const Layout& layout = state.layout;
  file.write<int>("mesh/shape",
                  std::vector{layout.dimensions, layout.axisymmetric ? 1 : 0, layout.finest_level});
  file.write<int>("mesh/roots", layout.roots.items);
  file.write<int>("mesh/periodic",
                  std::vector<int>(layout.periodic.items, layout.periodic.items + 3));
  file.write<double>("mesh/origin", layout.origin.items);
  file.write<double>("mesh/size", layout.size.items);
  std::vector<int> rows;
  for (const TileRecord& tile : state.tiles)
    rows.insert(rows.end(),
                {tile.kind, tile.level, tile.position[0], tile.position[1], tile.position[2]});
  file.write<int>("mesh/tiles", rows, kTileColumns);
}

void read_mesh(const Hdf5File& file, SavedState& state) {
  Layout& layout = state.layout;
  const std::vector<int> shape = file.read_rows<int>("mesh/shape", 0, 3, 1);
  layout.dimensions = shape[0];
  layout.axisymmetric = shape[1] != 0;
  layout.finest_level = shape[2];
  std::ranges::copy(file.read_rows<int>("mesh/roots", 0, 3, 1), layout.roots.items);
  std::ranges::copy(file.read_rows<int>("mesh/periodic", 0, 3, 1), layout.periodic.items);
  std::ranges::copy(file.read_rows<double>("mesh/origin", 0, 3, 1), layout.origin.items);
  std::ranges::copy(file.read_rows<double>("mesh/size", 0, 3, 1), layout.size.items);
  const std::vector<int> rows = file.read<int>("mesh/tiles", kTileColumns);
  for (std::size_t at = 0; at < rows.size(); at += kTileColumns) {
    state.tiles.push_back({rows[at], rows[at + 1], {rows[at + 2], rows[at + 3], rows[at + 4]}});
  }
}

/// Calls `take(array, first tile, values)` for each piece of each array.
template <class Take>
void read_pieces(const SavedState& state, const Take& take) {
  const auto tiles = static_cast<int>(state.tiles.size());
  for (const std::string& array : state.arrays) {
    for (int first = 0; first < tiles; first += kTilesAtATime)
      take(array, first, state.read(array, first, std::min(kTilesAtATime, tiles - first)));
  }
}

void write_fields(Hdf5File& file, const SavedState& state) {
  read_pieces(state, [&](const std::string& array, int first, const std::vector<double>& values) {
    if (first == 0) file.create<double>(path_of_array(array), state.tiles.size(), kTileCells);
    file.write_rows<double>(path_of_array(array), first, values);
  });
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint) {
  const auto write = [&](const std::filesystem::path& partial) {
    Hdf5File file(partial, kPreambleBytes);
    file.write<int>("format_version", std::vector{kCheckpointFormat});
    file.write<char>("case", checkpoint.case_text);
    write_lines(file, "warnings", checkpoint.state.warnings);
    write_numbers(file, checkpoint.state.numbers);
    write_mesh(file, checkpoint.state);
    write_fields(file, checkpoint.state);
    file.close();
    seal(partial);
  };
  replace_file(path, write, true);
}

void feed_checkpoint(const SavedState& state) {
  read_pieces(state, [](const std::string&, int, const std::vector<double>&) {});
}

Checkpoint read_checkpoint(const std::filesystem::path& path) {
  verify(path);
  return read_sound_checkpoint(path);
}

Checkpoint read_sound_checkpoint(const std::filesystem::path& path) {
  const auto file = std::make_shared<const Hdf5File>(path);
  const int format = file->read_rows<int>("format_version", 0, 1, 1).front();
  Checkpoint checkpoint{read_characters(*file, "case"), {}};
  SavedState& state = checkpoint.state;
  state.warnings = read_lines(*file, "warnings");
  state.numbers = read_numbers(*file);
  read_mesh(*file, state);
  state.read = [file, format](const std::string& array, int first, int count) {
    return file->read_rows<double>(path_of_array(array, format), first, count, kTileCells);
  };
  return checkpoint;
}

}  // namespace velia
