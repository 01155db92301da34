#include "core/measure/outlines.h"

#include <algorithm>
#include <map>

#include "core/measure/facets.h"

namespace velia {
namespace {

/// A facet that only clips a corner of its cell is too short to tell where the curve goes on.
constexpr double kSliver = 0.2;
/// In cells, the widest gap between the ends of two facets that follow each other.
constexpr double kWidestGap = 1.2;
constexpr int kUnjoined = -1;

double length_of(const Facet& facet) {
  return norm(facet.vertices[1] - facet.vertices[0]);
}

/// End 2 n is the start of facet n, and end 2 n + 1 is where it goes to.
class Joiner {
 public:
  Joiner(std::span<const Facet> facets, bool oriented) : oriented_(oriented) {
    for (const Facet& facet : facets) {
      const Point<3> span = facet.vertices[1] - facet.vertices[0];
      cell_ = std::max({cell_, std::abs(span[0]), std::abs(span[1])});
    }
    for (const Facet& facet : facets)
      (length_of(facet) > kSliver * cell_ ? facets_ : slivers_).push_back(facet);
    partners_.assign(2 * facets_.size(), kUnjoined);
    slivers_at_.resize(partners_.size());
    is_taken_.assign(facets_.size(), false);
    for (int end = 0; end < std::ssize(partners_); ++end)
      ends_in_[box_of(place(end))].push_back(end);
  }

  std::vector<Outline> join() {
    pair_ends();
    set_aside_doubles();
    std::vector<Outline> outlines = place_slivers();
    // Open curves first, from their starts. What is left then is closed.
    for (const bool open : {true, false}) {
      for (int end = 0; end < std::ssize(partners_); end += oriented_ ? 2 : 1) {
        if (!is_taken_[end / 2] && (!open || partners_[end] == kUnjoined))
          outlines.push_back(follow(end));
      }
    }
    std::ranges::stable_sort(outlines, std::greater{},
                             [](const Outline& outline) { return outline.facets.size(); });
    return outlines;
  }

 private:
  using Box = std::pair<std::int64_t, std::int64_t>;

  [[nodiscard]] const Point<3>& place(int end) const { return facets_[end / 2].vertices[end % 2]; }

  [[nodiscard]] Box box_of(const Point<3>& point) const {
    return {std::llround(point[0] / (kWidestGap * cell_)),
            std::llround(point[1] / (kWidestGap * cell_))};
  }

  /// With their distances.
  [[nodiscard]] std::vector<std::pair<double, int>> ends_near(const Point<3>& point) const {
    std::vector<std::pair<double, int>> near;
    const auto [i, j] = box_of(point);
    for (int link = 0; link < power(3, 2); ++link) {
      const auto found = ends_in_.find({i + link % 3 - 1, j + link / 3 - 1});
      if (found == ends_in_.end()) continue;
      for (const int end : found->second) {
        const double gap = norm(place(end) - point);
        if (gap <= kWidestGap * cell_ && !is_taken_[end / 2]) near.emplace_back(gap, end);
      }
    }
    return near;
  }

  /// The nearest first, so that the two sides of a thin film stay apart.
  void pair_ends() {
    std::vector<std::tuple<double, int, int>> pairs;
    for (int end = 0; end < std::ssize(partners_); ++end) {
      for (const auto& [gap, other] : ends_near(place(end))) {
        if (other / 2 > end / 2 && (!oriented_ || other % 2 != end % 2))
          pairs.emplace_back(gap, end, other);
      }
    }
    std::ranges::sort(pairs);
    for (const auto& [gap, end, other] : pairs) {
      if (partners_[end] != kUnjoined || partners_[other] != kUnjoined) continue;
      partners_[end] = other;
      partners_[other] = end;
    }
  }

  /// Where a curve grazes a face, the cells on both sides hold a facet, and one is left over.
  void set_aside_doubles() {
    for (std::size_t n = 0; n < facets_.size(); ++n) {
      if (partners_[2 * n] != kUnjoined || partners_[2 * n + 1] != kUnjoined) continue;
      slivers_.push_back(facets_[n]);
      is_taken_[n] = true;
    }
  }

  /// Each goes beside the nearest end. Returns those that have none near.
  std::vector<Outline> place_slivers() {
    std::vector<Outline> specks;
    for (const Facet& sliver : slivers_) {
      const auto near = facets_.empty() ? decltype(ends_near({})){} : ends_near(middle_of(sliver));
      if (near.empty()) {
        specks.push_back({{sliver}, {sliver.vertices[0], sliver.vertices[1]}});
      } else {
        slivers_at_[std::ranges::min(near).second].push_back(sliver);
      }
    }
    return specks;
  }

  void add_slivers(int end, const Point<3>& direction, Outline& outline) {
    std::ranges::sort(slivers_at_[end], {},
                      [&](const Facet& sliver) { return dot(middle_of(sliver), direction); });
    for (Facet& sliver : slivers_at_[end]) {
      if (!oriented_ && dot(sliver.vertices[1] - sliver.vertices[0], direction) < 0)
        std::swap(sliver.vertices[0], sliver.vertices[1]);
      outline.facets.push_back(sliver);
    }
  }

  Outline follow(int first) {
    Outline outline;
    int last = first;
    for (int end = first; end != kUnjoined && !is_taken_[end / 2]; end = partners_[last]) {
      last = end ^ 1;
      is_taken_[end / 2] = true;
      Facet facet = facets_[end / 2];
      if (end % 2 == 1) std::swap(facet.vertices[0], facet.vertices[1]);
      add_slivers(end, place(last) - place(end), outline);
      outline.facets.push_back(facet);
      add_slivers(last, place(last) - place(end), outline);
      outline.points.push_back(middle_of(facet));
    }
    const bool is_open = partners_[first] == kUnjoined;
    if (is_open) outline.points.insert(outline.points.begin(), outline.facets.front().vertices[0]);
    const Point<3> end = is_open ? outline.facets.back().vertices[1] : outline.points.front();
    outline.points.push_back(end);
    return outline;
  }

  bool oriented_;
  double cell_ = 0;
  std::vector<Facet> facets_;
  std::vector<Facet> slivers_;
  std::vector<int> partners_;
  std::vector<std::vector<Facet>> slivers_at_;
  std::vector<bool> is_taken_;
  std::map<Box, std::vector<int>> ends_in_;
};

}  // namespace

std::vector<Outline> outlines_of(std::span<const Facet> facets, bool oriented) {
  return Joiner(facets, oriented).join();
}

}  // namespace velia
