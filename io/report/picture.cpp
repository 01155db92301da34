#include "io/report/picture.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "io/report/canvas.h"
#include "io/report/surface_picture.h"

namespace velia {
namespace {

constexpr Colour kLiquidColour{0.93, 0.96, 0.99};
constexpr Colour kGasColour{1.0, 0.89, 0.70};
constexpr Colour kSolidColour{0.62, 0.64, 0.68};
constexpr double kBorder = 16;
constexpr double kLegendHeight = 48;

/// From pale to deep blue, as the share goes from 0 to 1.
Colour speed_colour(double share) {
  constexpr Colour kStops[] = {{0.99, 0.99, 0.88},
                               {0.72, 0.89, 0.75},
                               {0.33, 0.74, 0.78},
                               {0.17, 0.50, 0.73},
                               {0.19, 0.27, 0.60}};
  const double place = std::clamp(share, 0.0, 0.999) * (std::size(kStops) - 1);
  const auto stop = static_cast<int>(place);
  return kStops[stop] + (place - stop) * (kStops[stop + 1] - kStops[stop]);
}

/// From blue through white to red.
Colour warmth_colour(double share) {
  constexpr Colour kMiddle{0.97, 0.96, 0.94};
  const Colour end = share < 0.5 ? Colour{0.23, 0.45, 0.78} : Colour{0.82, 0.27, 0.20};
  return kMiddle + std::min(std::abs(2 * share - 1), 1.0) * (end - kMiddle);
}

/// In pixels.
struct PictureSizes {
  explicit PictureSizes(const Scene& scene) {
    constexpr Point<2> kLargest{1300, 820};
    const Point<2> view = scene.high - scene.low;
    const double across = scene.mirrored ? 2 * view[1] : view[1];
    const Point<2> shown = scene.x_is_up ? Point<2>{across, view[0]} : Point<2>{view[0], across};
    scale = std::min(kLargest[0] / shown[0] / (scene.surface.empty() ? 1 : 1.7),
                     kLargest[1] / shown[1]);
    slice = scale * shown;
    const double surface_width = scene.surface.empty() ? 0 : std::min(slice[0], kLargest[0] / 2);
    whole = {std::max(slice[0] + surface_width, 520.0) + 2 * kBorder,
             std::max(slice[1], surface_width / 2) + 2 * kBorder + kLegendHeight};
  }

  double scale;  ///< For a unit length.
  Point<2> slice{};
  Point<2> whole{};
};

class Painter {
 public:
  Painter(const Scene& scene, const PictureSizes& sizes)
      : scene_(scene),
        scale_(sizes.scale),
        slice_(sizes.slice),
        size_(sizes.whole),
        canvas_(size_) {
    shade_ = scene.temperature;
    if (shade_.empty()) {
      for (const Point<2>& velocity : scene.velocity) shade_.push_back(norm(velocity));
    }
    least_ = scene.temperature.empty() ? 0.0 : std::ranges::min(shade_);
    most_ = std::ranges::max(shade_);
  }

  std::string paint() {
    constexpr Viewpoint kFromALittleBelow{0.5, 0.35};
    if (scene_.mirrored) half(-1, true, false);
    half(1, !scene_.mirrored, true);
    draw_surface(scene_, kFromALittleBelow, canvas_, {kBorder + slice_[0], kBorder},
                 {size_[0] - slice_[0] - 2 * kBorder, size_[1] - 2 * kBorder - kLegendHeight});
    legend();
    return canvas_.as_png();
  }

 private:
  [[nodiscard]] cairo_t* pen() const { return canvas_.pen(); }

  [[nodiscard]] Colour colour_of(double share) const {
    return scene_.temperature.empty() ? speed_colour(share) : warmth_colour(share);
  }

  /// Sets the pen to the mesh's coordinates, mirrored if `side` is -1, and clips to the view.
  void enter_view(double side) {
    const Point<2> view = scene_.high - scene_.low;
    cairo_translate(pen(), kBorder + slice_[0] / 2, kBorder + slice_[1] / 2);
    const cairo_matrix_t turn = scene_.x_is_up ? cairo_matrix_t{0, -scale_, scale_, 0, 0, 0}
                                               : cairo_matrix_t{scale_, 0, 0, -scale_, 0, 0};
    cairo_transform(pen(), &turn);
    cairo_scale(pen(), 1, side);
    cairo_translate(pen(), -scene_.low[0] - view[0] / 2,
                    -scene_.low[1] - (scene_.mirrored ? 0 : view[1] / 2));
    cairo_rectangle(pen(), scene_.low[0], scene_.low[1], view[0], view[1]);
    cairo_clip(pen());
  }

  void background(bool shows_shade) {
    const Canvas grid({1.0 * scene_.pixels[0], 1.0 * scene_.pixels[1]});
    cairo_surface_flush(grid.image());
    auto* pixels = reinterpret_cast<std::uint32_t*>(cairo_image_surface_get_data(grid.image()));
    for (std::size_t n = 0; n < scene_.velocity.size(); ++n) {
      const bool is_solid = !scene_.solid_fraction.empty() && scene_.solid_fraction[n] > 0.5;
      const Colour fluid =
          shows_shade ? colour_of(most_ > least_ ? (shade_[n] - least_) / (most_ - least_) : 0)
                      : kLiquidColour + scene_.gas_fraction[n] * (kGasColour - kLiquidColour);
      const Colour colour = is_solid ? kSolidColour : fluid;
      pixels[n] = 0;
      for (const double channel : colour.items)
        pixels[n] = pixels[n] << 8U | static_cast<std::uint32_t>(255 * channel);
    }
    cairo_surface_mark_dirty(grid.image());
    const Point<2> view = scene_.high - scene_.low;
    cairo_save(pen());
    cairo_translate(pen(), scene_.low[0], scene_.low[1]);
    cairo_scale(pen(), view[0] / scene_.pixels[0], view[1] / scene_.pixels[1]);
    cairo_set_source_surface(pen(), grid.image(), 0, 0);
    cairo_pattern_set_extend(cairo_get_source(pen()), CAIRO_EXTEND_PAD);
    cairo_pattern_set_filter(cairo_get_source(pen()), CAIRO_FILTER_BILINEAR);
    cairo_paint(pen());
    cairo_restore(pen());
  }

  void stroke(double width, double opacity) {
    cairo_set_line_width(pen(), width / scale_);
    canvas_.use(kInk, opacity);
    cairo_stroke(pen());
  }

  void add_segments(const std::vector<Segment>& segments) {
    for (const Segment& segment : segments) {
      cairo_move_to(pen(), segment.from[0], segment.from[1]);
      cairo_line_to(pen(), segment.to[0], segment.to[1]);
    }
  }

  void half(double side, bool shows_mesh, bool shows_flow) {
    cairo_save(pen());
    enter_view(side);
    background(shows_flow);
    if (shows_mesh) add_segments(scene_.mesh);
    stroke(0.7, shows_flow ? 0.13 : 0.35);
    for (const Polyline& line : scene_.streamlines) {
      if (!shows_flow) break;
      for (const Point<2>& point : line) cairo_line_to(pen(), point[0], point[1]);
      stroke(1, 0.55);
    }
    cairo_set_line_cap(pen(), CAIRO_LINE_CAP_ROUND);
    add_segments(scene_.walls);
    stroke(2, 0.8);
    add_segments(scene_.outline);
    stroke(2.6, 1);
    cairo_restore(pen());
  }

  void legend() {
    constexpr int kBarWidth = 200;
    constexpr int kRoomForNumber = 80;
    const double top = size_[1] - kLegendHeight;
    const double left = size_[0] - kBorder - kBarWidth - kRoomForNumber;
    for (int n = 0; n < kBarWidth; ++n) {
      canvas_.use(colour_of(static_cast<double>(n) / kBarWidth));
      cairo_rectangle(pen(), std::floor(left) + n, top, 1, 12);
      cairo_fill(pen());
    }
    const Units units = scene_.units.value_or(Units{1, 1, 1});
    const bool shows_speed = scene_.temperature.empty();
    const double unit = shows_speed ? units.speed : 1;
    canvas_.label(kBorder, top + 12,
                  fmt::format("t = {:.4g}{}", scene_.time * units.of(Dimension::time),
                              scene_.units ? " s" : ""));
    const std::string least = fmt::format("{:.4g}", least_ * unit);
    canvas_.label(left - 6 - 9 * static_cast<double>(least.size()), top + 12, least);
    canvas_.label(left + kBarWidth + 6, top + 12, fmt::format("{:.4g}", most_ * unit));
    const std::string speed = std::string(scene_.speed_name) + (scene_.units ? ", m/s" : "");
    canvas_.label(left, top + 32, shows_speed ? speed : "temperature");
  }

  const Scene& scene_;
  double scale_;
  Point<2> slice_;
  Point<2> size_;
  Canvas canvas_;
  std::vector<double> shade_;  ///< The temperature, or else the speed.
  double least_ = 0;
  double most_ = 0;
};

}  // namespace

std::string draw_picture(const Scene& scene) {
  return Painter(scene, PictureSizes(scene)).paint();
}

std::string draw_sides(const Scene& scene) {
  constexpr double kQuarter = std::numbers::pi / 2;
  constexpr Point<2> kRoom{280, 240};
  constexpr double kCaption = 24;
  if (scene.surface.empty()) return {};
  const bool up = scene.x_is_up;
  const std::vector<std::pair<Viewpoint, const char*>> views{
      {{0, 0}, up ? "from -z" : "from +z"},
      {{kQuarter, 0}, up ? "from +y" : "from +x"},
      {{0, -kQuarter}, up ? "from +x, above" : "from +y, above"},
      {{0, kQuarter}, up ? "from -x, below" : "from -y, below"}};
  const Canvas canvas({static_cast<double>(views.size()) * kRoom[0], kRoom[1] + kCaption});
  double left = 0;
  for (const auto& [viewpoint, name] : views) {
    draw_surface(scene, viewpoint, canvas, {left, 0}, kRoom);
    canvas.label(left + kRoom[0] / 3, kRoom[1] + kCaption / 2, name);
    left += kRoom[0];
  }
  return canvas.as_png();
}

}  // namespace velia
