#include "io/report/html.h"

#include <fmt/format.h>
#include <vtkBase64Utilities.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace velia::html {
namespace {

constexpr const char* kStyle = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1a2130; max-width: 1140px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.7em; margin-bottom: 0; }
.status { color: #5b6577; margin-top: 0.2em; }
.warning { background: #fff4e0; border-left: 4px solid #e08a00; padding: 0.5em 1em; }
.row { display: flex; flex-wrap: wrap; gap: 1.5em 2em; align-items: flex-start; margin: 1.5em 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.3em 1.3em 0.3em 0; border-bottom: 1px solid #e1e5ec; }
th { color: #5b6577; font-weight: 600; }
img { max-width: 100%; max-height: 620px; }
figure { margin: 0; width: 545px; max-width: 100%; font-size: 13px; }
figcaption { margin-left: 72px; }
figcaption span { margin-right: 1em; white-space: nowrap; }
pre { background: #f4f6f9; padding: 1em; overflow-x: auto; font-size: 13px; }
)";

constexpr const char* kColours[] = {"#1f66b0", "#d9730d", "#2a9160", "#b03a5b",
                                    "#7152b3", "#5b6577", "#13a3b5", "#a08a00"};

// The plotting area, within a drawing 545 by 320.
constexpr double kLeft = 72;
constexpr double kRight = 530;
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
      R"(<path d="M{0:.1f} {1:.1f}L{2:.1f} {3:.1f}" stroke="#e1e5ec"/><text x="{4:.1f}" y="{5:.1f}" text-anchor="{6}" fill="#5b6577">{7:.6g}</text>)";
  std::string svg;
  for (const double tick : x.ticks()) {
    const double at = x.place(tick, kLeft, kRight);
    svg += fmt::format(kTick, at, kTop, at, kBottom, at, kBottom + 18, "middle",
                       logarithmic_x ? std::pow(10, tick) : tick);
  }
  for (const double tick : y.ticks()) {
    const double at = y.place(tick, kBottom, kTop);
    svg += fmt::format(kTick, kLeft, at, kRight, at, kLeft - 8, at + 4, "end", tick);
  }
  return svg;
}

std::string line_of(const Curve& curve, const Axis& x, const Axis& y, const char* colour) {
  std::string path;
  for (std::size_t n = 0; n < curve.x.size(); ++n) {
    if (!is_drawable(curve, n)) continue;
    const bool goes_on = curve.stroke != Stroke::dots && n > 0 && is_drawable(curve, n - 1);
    path +=
        fmt::format("{}{:.1f} {:.1f}{}", goes_on ? 'L' : 'M', x.place(curve.x[n], kLeft, kRight),
                    y.place(curve.y[n], kBottom, kTop), goes_on ? "" : "h0");
  }
  return fmt::format(
      R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" stroke-linejoin="round"{}/>)",
      path, colour, curve.stroke == Stroke::dots ? 8 : 2,
      curve.stroke == Stroke::dashes ? R"( stroke-dasharray="6 6")" : "");
}

}  // namespace

std::string escaped(const std::string& text) {
  std::string result;
  for (const char letter : text) {
    const bool is_markup = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    result += is_markup ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
  }
  return result;
}

std::string warnings(const std::vector<std::string>& notices) {
  std::string text;
  for (const std::string& notice : notices)
    text += fmt::format("<p class=\"warning\">{}</p>\n", escaped(notice));
  return text;
}

std::string row(const std::string& parts) {
  return fmt::format("<div class=\"row\">{}</div>\n", parts);
}

std::string table(const std::vector<std::vector<std::string>>& rows) {
  std::string text = "<table>\n";
  for (const std::vector<std::string>& cells : rows) {
    text += "<tr>";
    for (const std::string& cell : cells)
      text += fmt::format("<{0}>{1}</{0}>", &cells == rows.data() ? "th" : "td", escaped(cell));
    text += "</tr>\n";
  }
  return text + "</table>\n";
}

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
    svg += line_of(curve, x, y, colour);
    if (curves.size() > 1 && !curve.name.empty())
      legend += fmt::format(R"(<span style="color:{}">{}</span> )", colour, escaped(curve.name));
  }
  return fmt::format(
      R"(<figure><svg viewBox="0 0 545 320" role="img"><text x="{}" y="20" font-size="15" font-weight="600">{}</text>{})"
      R"(<text x="{}" y="312" text-anchor="middle">{}</text></svg><figcaption>{}</figcaption></figure>)"
      "\n",
      kLeft, escaped(title), svg, (kLeft + kRight) / 2, escaped(x_label), legend);
}

std::string picture(const std::string& png, const std::string& description) {
  std::string encoded(png.size() / 3 * 4 + 4, '\0');
  encoded.resize(vtkBase64Utilities::Encode(reinterpret_cast<const unsigned char*>(png.data()),
                                            png.size(),
                                            reinterpret_cast<unsigned char*>(encoded.data())));
  return fmt::format("<img alt=\"{}\" src=\"data:image/png;base64,{}\">\n", escaped(description),
                     encoded);
}

std::string page(const std::string& title, const std::string& body, bool reloads) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">{}\n"
      "<meta name=\"viewport\" "
      "content=\"width=device-width\"><title>{}</title>\n<style>{}</style></head>\n<body><h1>{}</"
      "h1>\n{}</body></html>\n",
      reloads ? R"(<meta http-equiv="refresh" content="30">)" : "", escaped(title), kStyle,
      escaped(title), body);
}

}  // namespace velia::html
