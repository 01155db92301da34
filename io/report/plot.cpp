#include "io/report/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/report/html.h"

namespace velia::html {
namespace {

constexpr const char* kColours[] = {"#1f66b0", "#d9730d", "#2a9160", "#b03a5b",
                                    "#7152b3", "#5b6577", "#13a3b5", "#a08a00"};

// The plotting area, within a drawing 545 by 320.
constexpr double kLeft = 72;
constexpr double kRight = 510;
constexpr double kTop = 34;
constexpr double kBottom = 272;

/// A range that ends on round numbers.
class Axis {
 public:
  void include(double value) {
    low_ = std::min(low_, value);
    high_ = std::max(high_, value);
  }

  [[nodiscard]] bool is_empty() const { return low_ > high_; }

  void round(double least_step = 1e-300) {
    constexpr double kTicks = 5;
    const double magnitude = std::max(std::abs(low_), std::abs(high_));
    const double rough =
        std::max({(high_ - low_) / kTicks, 1e-5 * magnitude, magnitude > 0 ? least_step : 1.0});
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    step_ =
        decade * (rough <= decade ? 1 : (rough <= 2 * decade ? 2 : (rough <= 5 * decade ? 5 : 10)));
    low_ = step_ * std::floor(low_ / step_);
    high_ = std::max(step_ * std::ceil(high_ / step_), low_ + step_);
  }

  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    for (long n = std::lround(low_ / step_); n <= std::lround(high_ / step_); ++n)
      values.push_back(static_cast<double>(n) * step_);
    return values;
  }

  /// A power of ten that all ticks share is written once, so that they stay short.
  [[nodiscard]] int exponent() const {
    constexpr int kLeastPlain = -2;
    constexpr int kMostPlain = 4;
    const auto decade =
        static_cast<int>(std::floor(std::log10(std::max(std::abs(low_), std::abs(high_)))));
    return decade >= kLeastPlain && decade <= kMostPlain ? 0 : decade;
  }

  [[nodiscard]] std::string text_of(double tick) const {
    return fmt::format("{:.6g}", tick / std::pow(10, exponent()));
  }

  /// For the name of what the axis shows.
  [[nodiscard]] std::string factor() const {
    return exponent() == 0 ? "" : fmt::format(" (\u00D7 1e{})", exponent());
  }

  [[nodiscard]] double place(double value, double from, double to) const {
    return std::lerp(from, to, (value - low_) / (high_ - low_));
  }

 private:
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = -std::numeric_limits<double>::infinity();
  double step_ = 1;
};

bool is_drawable(const Curve& curve, std::size_t n) {
  constexpr double kLargest = 1e300;
  return n < curve.y.size() && std::abs(curve.x[n]) < kLargest && std::abs(curve.y[n]) < kLargest;
}

std::string grid_of(const Axis& x, const Axis& y, bool logarithmic_x) {
  constexpr const char* kTick =
      R"(<path d="M{0:.1f} {1:.1f}L{2:.1f} {3:.1f}" stroke="#e1e5ec"/><text x="{4:.1f}" y="{5:.1f}" text-anchor="{6}" fill="#5b6577">{7}</text>)";
  std::string svg;
  for (const double tick : x.ticks()) {
    const double at = x.place(tick, kLeft, kRight);
    svg += fmt::format(kTick, at, kTop, at, kBottom, at, kBottom + 18, "middle",
                       logarithmic_x ? fmt::format("{:g}", std::pow(10, tick)) : x.text_of(tick));
  }
  for (const double tick : y.ticks()) {
    const double at = y.place(tick, kBottom, kTop);
    svg += fmt::format(kTick, kLeft, at, kRight, at, kLeft - 8, at + 4, "end", y.text_of(tick));
  }
  return svg;
}

std::string stroked(const std::string& path, Stroke stroke, const char* colour) {
  return fmt::format(
      R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" stroke-linejoin="round"{}/>)",
      path, colour, stroke == Stroke::dots ? 8 : 2,
      stroke == Stroke::dashes ? R"( stroke-dasharray="6 6")" : "");
}

std::string legend_entry(const Curve& curve, const char* colour) {
  return fmt::format(
      R"(<span><svg width="22" height="10">{}</svg>{}</span> )",
      stroked(curve.stroke == Stroke::dots ? "M11 5h0" : "M2 5h18", curve.stroke, colour),
      escaped(curve.name));
}

std::string path_of(const Curve& curve, const Axis& x, const Axis& y) {
  std::string path;
  for (std::size_t n = 0; n < curve.x.size(); ++n) {
    if (!is_drawable(curve, n)) continue;
    const bool goes_on = curve.stroke != Stroke::dots && n > 0 && is_drawable(curve, n - 1);
    path +=
        fmt::format("{}{:.1f} {:.1f}{}", goes_on ? 'L' : 'M', x.place(curve.x[n], kLeft, kRight),
                    y.place(curve.y[n], kBottom, kTop), goes_on ? "" : "h0");
  }
  return path;
}

}  // namespace

std::string plot(const std::string& title, const std::string& x_label, std::vector<Curve> curves,
                 bool logarithmic_x) {
  Axis x;
  Axis y;
  for (Curve& curve : curves) {
    for (std::size_t n = 0; n < curve.x.size(); ++n) {
      if (logarithmic_x) curve.x[n] = std::log10(curve.x[n]);
      if (!is_drawable(curve, n)) continue;
      x.include(curve.x[n]);
      y.include(curve.y[n]);
    }
  }
  if (x.is_empty()) return {};
  logarithmic_x ? x.round(1) : x.round();
  y.round();
  std::string svg = grid_of(x, y, logarithmic_x);
  std::string legend;
  std::size_t colours = 0;
  for (const Curve& curve : curves) {
    if (colours == 0 || !curve.name.empty()) ++colours;
    const char* colour = kColours[(colours - 1) % std::size(kColours)];
    svg += stroked(path_of(curve, x, y), curve.stroke, colour);
    if (curves.size() > 1 && !curve.name.empty()) legend += legend_entry(curve, colour);
  }
  return fmt::format(
      R"(<figure><svg viewBox="0 0 545 320" role="img"><text x="{}" y="20" font-size="15" font-weight="600">{}</text>{})"
      R"(<text x="{}" y="312" text-anchor="middle">{}</text></svg><figcaption>{}</figcaption></figure>)"
      "\n",
      kLeft, escaped(title) + y.factor(), svg, (kLeft + kRight) / 2,
      escaped(x_label) + (logarithmic_x ? "" : x.factor()), legend);
}

}  // namespace velia::html
