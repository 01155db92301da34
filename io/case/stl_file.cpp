// VTK has a reader too, but it takes a file that was cut short for a whole one.
#include "io/case/stl_file.h"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <fstream>
#include <numeric>

#include "core/case/document.h"
#include "gpu/errors.h"

namespace velia {
namespace {

using Corner = std::array<float, 3>;
using Triangles = std::vector<std::array<int, 3>>;
using MeshEdge = std::pair<int, int>;

// A binary file has a title, the count, and for each triangle a normal, its corners and two bytes.
constexpr std::size_t kTitleBytes = 80;
constexpr std::size_t kHeadBytes = kTitleBytes + sizeof(std::uint32_t);
constexpr std::size_t kTriangleBytes = 4 * sizeof(Corner) + 2;

void check_count(std::size_t triangles) {
  if (triangles > kMostTriangles) {
    throw InputError(
        fmt::format("it has {} triangles, and the limit is {}", triangles, kMostTriangles));
  }
}

std::vector<Corner> corners_of_binary(std::string_view bytes) {
  if (bytes.size() < kHeadBytes) throw InputError("it is cut short, or is no STL file");
  std::uint32_t count = 0;
  std::memcpy(&count, &bytes[kTitleBytes], sizeof(count));
  const std::size_t held = (bytes.size() - kHeadBytes) / kTriangleBytes;
  if (held != count) {
    throw InputError(
        fmt::format("it is {}, or is no STL file: it counts {} triangles, and holds {}",
                    held < count ? "cut short" : "damaged", count, held));
  }
  check_count(count);
  std::vector<Corner> corners(3 * held);
  for (std::size_t n = 0; n < held; ++n) {
    std::memcpy(&corners[3 * n], &bytes[kHeadBytes + n * kTriangleBytes + sizeof(Corner)],
                3 * sizeof(Corner));
  }
  return corners;
}

std::string_view next_word(std::string_view& line) {
  constexpr const char* kSpaces = " \t";
  line.remove_prefix(std::min(line.find_first_not_of(kSpaces), line.size()));
  const std::string_view word = line.substr(0, line.find_first_of(kSpaces));
  line.remove_prefix(word.size());
  return word;
}

Corner corner_in(std::string_view line, std::size_t number) {
  Corner corner{};
  for (float& coordinate : corner) {
    std::string_view word = next_word(line);
    if (word.starts_with('+')) word.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size()) {
      throw InputError(
          fmt::format("line {}: a vertex needs three numbers, with decimal points", number));
    }
    coordinate =
        std::abs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value) : NAN;
  }
  return corner;
}

std::vector<Corner> corners_of_text(std::string_view text) {
  std::vector<Corner> corners;
  bool has_ended = false;
  std::size_t in_facet = 0;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(line.size());
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
    const std::string word = lower_case(std::string(next_word(line)));
    if (word.empty()) continue;
    has_ended = word == "endsolid";
    // A last line that is cut short is no fault of its own.
    if (word == "vertex" && !text.empty()) {
      corners.push_back(corner_in(line, number));
      ++in_facet;
    }
    if ((word == "endfacet" && std::exchange(in_facet, 0) != 3) || (has_ended && in_facet > 0))
      throw InputError(fmt::format("line {}: a facet needs three vertices", number));
  }
  if (!has_ended) throw InputError("it is cut short: its last line is not 'endsolid'");
  check_count(corners.size() / 3);
  return corners;
}

/// A binary file's title may start with "solid" too, but its count has a zero byte.
bool is_text(std::string_view bytes) {
  constexpr std::size_t kExamined = 512;
  const std::string start = lower_case(std::string(bytes.substr(0, kExamined)));
  return start.find('\0') == std::string::npos && start.find("solid") != std::string::npos;
}

/// Numbers the distinct corners, and leaves those alone in `corners`.
Triangles weld(std::vector<Corner>& corners) {
  std::vector<Corner> distinct = corners;
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  Triangles triangles(corners.size() / 3);
  for (std::size_t n = 0; n < corners.size(); ++n) {
    triangles[n / 3].at(n % 3) =
        static_cast<int>(std::ranges::lower_bound(distinct, corners[n]) - distinct.begin());
  }
  corners.assign(distinct.begin(), distinct.end());
  corners.shrink_to_fit();
  return triangles;
}

/// Of each run of equal entries, one stays if the run is odd or `keeps_even`.
template <class Entry>
std::vector<Entry> without_repeats(std::vector<Entry> entries, bool keeps_even) {
  std::ranges::sort(entries);
  std::vector<Entry> kept;
  for (auto first = entries.begin(); first != entries.end();) {
    const auto end =
        std::find_if(first, entries.end(), [&](const Entry& next) { return next != *first; });
    if (keeps_even || (end - first) % 2 == 1) kept.push_back(*first);
    first = end;
  }
  return kept;
}

Triangles tidied(Triangles triangles, bool keeps_even) {
  for (auto& triangle : triangles) std::ranges::sort(triangle);
  std::erase_if(triangles, [](const auto& own) { return own[0] == own[1] || own[1] == own[2]; });
  return without_repeats(std::move(triangles), keeps_even);
}

std::vector<MeshEdge> open_edges(const Triangles& triangles) {
  std::vector<MeshEdge> edges;
  edges.reserve(3 * triangles.size());
  for (const auto& [a, b, c] : triangles) edges.insert(edges.end(), {{a, b}, {b, c}, {a, c}});
  return without_repeats(std::move(edges), false);
}

/// Joins the ends of open edges that differ by the rounding of a few digits.
void close_cracks(const std::vector<Point<3>>& vertices, const std::vector<MeshEdge>& open,
                  Triangles& triangles) {
  constexpr double kRounding = 1e-5;
  constexpr std::size_t kMostCompared = 1000;
  // Along no axis or diagonal, so that few vertices are level with each other.
  constexpr Point<3> kSlant{0.7236, 0.5647, 0.3969};
  std::vector<int> loose;
  double tolerance = 0;
  for (const auto& [from, to] : open) loose.insert(loose.end(), {from, to});
  for (const Point<3>& vertex : vertices)
    tolerance = std::max(tolerance, kRounding * norm(vertex - vertices.front()));
  loose = without_repeats(loose, true);
  const auto height = [&](int vertex) { return dot(vertices[vertex], kSlant); };
  std::ranges::sort(loose, {}, height);
  std::vector<int> twins(vertices.size());
  std::iota(twins.begin(), twins.end(), 0);
  for (std::size_t n = 0; n < loose.size(); ++n) {
    for (std::size_t back = 1; back <= std::min(n, kMostCompared); ++back) {
      const int other = loose[n - back];
      if (height(loose[n]) - height(other) > tolerance) break;
      if (norm(vertices[loose[n]] - vertices[other]) <= tolerance) twins[loose[n]] = twins[other];
    }
  }
  for (auto& triangle : triangles) {
    for (int& vertex : triangle) vertex = twins[vertex];
  }
}

/// A repeated triangle is most often one too many. But where two bodies touch, both go.
Triangles closed(const std::vector<Point<3>>& vertices, Triangles all) {
  std::vector<MeshEdge> open;
  for (const bool has_closed_cracks : {false, true}) {
    if (has_closed_cracks) close_cracks(vertices, open, all);
    for (const bool keeps_even : {false, true}) {
      Triangles triangles = tidied(all, keeps_even);
      open = open_edges(triangles);
      // A body that is there twice would vanish.
      const bool is_doubled =
          !keeps_even && triangles.size() < all.size() && open_edges(tidied(all, true)).empty();
      if (open.empty() && !is_doubled) return triangles;
    }
  }
  const Point<3>& place = vertices[open.front().first];
  throw InputError(fmt::format(
      "its surface is open, and so has no inside: {} edges lack a triangle, one of them at ({:g}, "
      "{:g}, {:g})",
      open.size(), place[0], place[1], place[2]));
}

}  // namespace

std::string read_stl_bytes(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw InputError(fmt::format("cannot read {}: {}", path.string(), error.message()));
  if (size > kLargestStlFile) {
    throw InputError(fmt::format("{} is larger than the limit of {} GiB", path.string(),
                                 kLargestStlFile >> 30U));
  }
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
    throw InputError(fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
  return bytes;
}

std::string checksum_of(std::string_view bytes) {
  return fmt::format("{:08x}",
                     crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

TriangleMesh parse_stl(std::string_view bytes) {
  if (bytes.empty()) throw InputError("it is empty");
  std::vector<Corner> corners = is_text(bytes) ? corners_of_text(bytes) : corners_of_binary(bytes);
  for (const Corner& corner : corners) {
    if (!std::ranges::all_of(corner, [](float value) { return std::isfinite(value); }))
      throw InputError("it has a vertex that is not finite");
  }
  Triangles triangles = weld(corners);
  TriangleMesh mesh;
  for (const auto& [x, y, z] : corners) mesh.vertices.push_back({x, y, z});
  for (const auto& [a, b, c] : closed(mesh.vertices, std::move(triangles)))
    mesh.triangles.push_back({a, b, c});
  if (mesh.triangles.empty()) throw InputError("it is empty: it has no triangle with an area");
  return mesh;
}

}  // namespace velia
