#include "io/report/picture.h"

#include <cairo.h>
#include <fmt/format.h>
#include <png.h>

#include <algorithm>

#include "gpu/errors.h"

namespace velia {
namespace {

using Colour = Point<3>;
using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;

constexpr Colour kInk{0.10, 0.13, 0.19};
constexpr Colour kLiquidColour{0.93, 0.96, 0.99};
constexpr Colour kGasColour{1.0, 0.89, 0.70};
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

Surface new_surface(int width, int height) {
  return {cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height), cairo_surface_destroy};
}

class Painter {
 public:
  explicit Painter(const Scene& scene) : scene_(scene) {
    constexpr Point<2> kLargest{1300, 820};
    const Point<2> view = scene.high - scene.low;
    const double across = scene.mirrored ? 2 * view[1] : view[1];
    const Point<2> shown = scene.x_is_up ? Point<2>{across, view[0]} : Point<2>{view[0], across};
    scale_ = std::min(kLargest[0] / shown[0] / (scene.surface.empty() ? 1 : 1.7),
                      kLargest[1] / shown[1]);
    slice_ = scale_ * shown;
    const double surface_width = scene.surface.empty() ? 0 : std::min(slice_[0], kLargest[0] / 2);
    size_ = {std::max(slice_[0] + surface_width, 460.0) + 2 * kBorder,
             std::max(slice_[1], surface_width / 2) + 2 * kBorder + kLegendHeight};
    image_ = new_surface(static_cast<int>(size_[0]), static_cast<int>(size_[1]));
    pen_.reset(cairo_create(image_.get()));
    shade_ = scene.temperature;
    if (shade_.empty()) {
      for (const Point<2>& velocity : scene.velocity) shade_.push_back(norm(velocity));
    }
    least_ = scene.temperature.empty() ? 0.0 : std::ranges::min(shade_);
    most_ = std::ranges::max(shade_);
  }

  std::string paint() {
    use({1, 1, 1});
    cairo_paint(pen());
    if (scene_.mirrored) half(-1, true, false);
    half(1, !scene_.mirrored, true);
    surface();
    legend();
    return encode();
  }

 private:
  [[nodiscard]] cairo_t* pen() const { return pen_.get(); }

  [[nodiscard]] Colour colour_of(double share) const {
    return scene_.temperature.empty() ? speed_colour(share) : warmth_colour(share);
  }

  void use(const Colour& colour, double opacity = 1) {
    cairo_set_source_rgba(pen(), colour[0], colour[1], colour[2], opacity);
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
    const Surface grid = new_surface(scene_.pixels[0], scene_.pixels[1]);
    auto* pixels = reinterpret_cast<std::uint32_t*>(cairo_image_surface_get_data(grid.get()));
    for (std::size_t n = 0; n < scene_.velocity.size(); ++n) {
      const Colour colour =
          shows_shade ? colour_of(most_ > least_ ? (shade_[n] - least_) / (most_ - least_) : 0)
                      : kLiquidColour + scene_.gas_fraction[n] * (kGasColour - kLiquidColour);
      pixels[n] = 0;
      for (const double channel : colour.items)
        pixels[n] = pixels[n] << 8U | static_cast<std::uint32_t>(255 * channel);
    }
    cairo_surface_mark_dirty(grid.get());
    const Point<2> view = scene_.high - scene_.low;
    cairo_save(pen());
    cairo_translate(pen(), scene_.low[0], scene_.low[1]);
    cairo_scale(pen(), view[0] / scene_.pixels[0], view[1] / scene_.pixels[1]);
    cairo_set_source_surface(pen(), grid.get(), 0, 0);
    cairo_pattern_set_extend(cairo_get_source(pen()), CAIRO_EXTEND_PAD);
    cairo_pattern_set_filter(cairo_get_source(pen()), CAIRO_FILTER_BILINEAR);
    cairo_paint(pen());
    cairo_restore(pen());
  }

  void stroke(double width, double opacity) {
    cairo_set_line_width(pen(), width / scale_);
    use(kInk, opacity);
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
    add_segments(scene_.outline);
    stroke(2.6, 1);
    cairo_restore(pen());
  }

  /// To the right, up and towards the viewer, who looks from a little below.
  [[nodiscard]] Point<3> seen(const Point<3>& point) const {
    constexpr double kTurn = 0.5;
    constexpr double kTilt = 0.35;
    const Point<3> upright = scene_.x_is_up ? Point<3>{point[1], point[0], -point[2]} : point;
    const double depth = upright[2] * std::cos(kTurn) + upright[0] * std::sin(kTurn);
    return {upright[0] * std::cos(kTurn) - upright[2] * std::sin(kTurn),
            upright[1] * std::cos(kTilt) + depth * std::sin(kTilt),
            depth * std::cos(kTilt) - upright[1] * std::sin(kTilt)};
  }

  /// The facets, shaded, from the back to the front.
  void surface() {
    constexpr Point<3> kLight{-0.45, 0.45, 0.77};
    constexpr Colour kShade{0.10, 0.27, 0.48};
    constexpr Colour kShine{0.80, 0.92, 1.0};
    std::vector<Facet> facets = scene_.surface;
    for (Facet& facet : facets) {
      for (Point<3>& vertex : facet.vertices) vertex = seen(vertex);
    }
    std::sort(facets.begin(), facets.end(),
              [](const Facet& a, const Facet& b) { return a.vertices[0][2] < b.vertices[0][2]; });
    const Extent extent = extent_of(facets);
    const Point<2> room{size_[0] - slice_[0] - 2 * kBorder, size_[1] - 2 * kBorder - kLegendHeight};
    const double scale = 0.85 * std::min(room[0] / (extent.high[0] - extent.low[0]),
                                         room[1] / (extent.high[1] - extent.low[1]));
    cairo_set_line_width(pen(), 1.5);
    cairo_set_line_join(pen(), CAIRO_LINE_JOIN_BEVEL);
    for (const Facet& facet : facets) {
      Point<3> normal{};
      for (int n = 0; n < facet.count; ++n) {
        const Point<3> place = scale * (facet.vertices[n] - 0.5 * (extent.low + extent.high));
        cairo_line_to(pen(), kBorder + slice_[0] + room[0] / 2 + place[0],
                      kBorder + room[1] / 2 - place[1]);
        normal = normal + cross(facet.vertices[n] - facet.vertices[0],
                                facet.vertices[(n + 1) % facet.count] - facet.vertices[0]);
      }
      // The normal points out of the gas, and the far side is hidden.
      if (!(normal[2] > -0.2 * norm(normal))) {
        cairo_new_path(pen());
        continue;
      }
      cairo_close_path(pen());
      use(kShade + square((1 + dot(normal, kLight) / norm(normal)) / 2) * (kShine - kShade));
      cairo_fill_preserve(pen());
      cairo_stroke(pen());
    }
  }

  void label(double x, double y, const std::string& text) {
    use(kInk);
    cairo_move_to(pen(), x, y);
    cairo_show_text(pen(), text.c_str());
    cairo_new_path(pen());
  }

  void legend() {
    constexpr int kBarWidth = 200;
    const double top = size_[1] - kLegendHeight;
    const double left = size_[0] - kBorder - kBarWidth - 50;
    for (int n = 0; n < kBarWidth; ++n) {
      use(colour_of(static_cast<double>(n) / kBarWidth));
      cairo_rectangle(pen(), std::floor(left) + n, top, 1, 12);
      cairo_fill(pen());
    }
    cairo_select_font_face(pen(), "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(pen(), 15);
    label(kBorder, top + 12, fmt::format("t = {:.4g}", scene_.time));
    const std::string least = fmt::format("{:.4g}", least_);
    label(left - 6 - 9 * static_cast<double>(least.size()), top + 12, least);
    label(left + kBarWidth + 6, top + 12, fmt::format("{:.4g}", most_));
    const char* speed = scene_.speed_name;
    label(left, top + 32, scene_.temperature.empty() ? speed : "temperature");
  }

  /// By libpng itself, whose fast setting takes a fifth of the time of Cairo's writer.
  std::string encode() {
    cairo_surface_flush(image_.get());
    png_image png{};
    png.version = PNG_IMAGE_VERSION;
    png.width = cairo_image_surface_get_width(image_.get());
    png.height = cairo_image_surface_get_height(image_.get());
    png.format = PNG_FORMAT_RGB;
    png.flags = PNG_IMAGE_FLAG_FAST;
    const auto* pixels =
        reinterpret_cast<const std::uint32_t*>(cairo_image_surface_get_data(image_.get()));
    std::vector<std::uint8_t> channels(PNG_IMAGE_SIZE(png));
    for (std::size_t n = 0; n < channels.size(); ++n)
      channels[n] = static_cast<std::uint8_t>(pixels[n / 3] >> (16 - 8 * (n % 3)));
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
    std::string bytes(size, '\0');
    if (png_image_write_to_memory(&png, bytes.data(), &size, 0, channels.data(), 0, nullptr) == 0) {
      throw RunError(fmt::format("cannot make a picture: {}", png.message));
    }
    bytes.resize(size);
    return bytes;
  }

  const Scene& scene_;
  double scale_ = 0;           ///< Pixels per unit length.
  std::vector<double> shade_;  ///< The temperature, or else the speed.
  double least_ = 0;
  double most_ = 0;
  Point<2> slice_{};
  Point<2> size_{};
  Surface image_{nullptr, cairo_surface_destroy};
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen_{nullptr, cairo_destroy};
};

}  // namespace

std::string draw_picture(const Scene& scene) {
  return Painter(scene).paint();
}

}  // namespace velia
