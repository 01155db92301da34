#include "io/report/canvas.h"

#include <fmt/format.h>
#include <png.h>
#include <turbojpeg.h>

#include "gpu/errors.h"

namespace velia {

Canvas::Canvas(const Point<2>& size)
    : image_(cairo_image_surface_create(CAIRO_FORMAT_RGB24, static_cast<int>(size[0]),
                                        static_cast<int>(size[1])),
             cairo_surface_destroy),
      pen_(cairo_create(image_.get()), cairo_destroy) {
  use({1, 1, 1});
  cairo_paint(pen());
}

void Canvas::use(const Colour& colour, double opacity) const {
  cairo_set_source_rgba(pen(), colour[0], colour[1], colour[2], opacity);
}

void Canvas::label(double x, double y, const std::string& text) const {
  constexpr double kFontSize = 15;
  cairo_select_font_face(pen(), "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(pen(), kFontSize);
  use(kInk);
  cairo_move_to(pen(), x, y);
  cairo_show_text(pen(), text.c_str());
  cairo_new_path(pen());
}

std::vector<std::uint8_t> Canvas::channels() const {
  cairo_surface_flush(image());
  const auto* pixels =
      reinterpret_cast<const std::uint32_t*>(cairo_image_surface_get_data(image()));
  std::vector<std::uint8_t> values(std::size_t{3} * cairo_image_surface_get_width(image()) *
                                   cairo_image_surface_get_height(image()));
  for (std::size_t n = 0; n < values.size(); ++n)
    values[n] = static_cast<std::uint8_t>(pixels[n / 3] >> (16 - 8 * (n % 3)));
  return values;
}

/// By libpng itself, whose fast setting takes a fifth of the time of Cairo's writer.
std::string Canvas::as_png() const {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = cairo_image_surface_get_width(image_.get());
  png.height = cairo_image_surface_get_height(image_.get());
  png.format = PNG_FORMAT_RGB;
  png.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, channels().data(), 0, nullptr) == 0) {
    throw RunError(fmt::format("cannot make a picture: {}", png.message));
  }
  bytes.resize(size);
  return bytes;
}

std::string Canvas::as_jpeg() const {
  constexpr int kQuality = 85;
  const int width = cairo_image_surface_get_width(image());
  const int height = cairo_image_surface_get_height(image());
  const std::unique_ptr<void, decltype(&tjDestroy)> encoder(tjInitCompress(), tjDestroy);
  unsigned long size = tjBufSize(width, height, TJSAMP_420);
  std::string bytes(size, '\0');
  auto* start = reinterpret_cast<unsigned char*>(bytes.data());
  if (tjCompress2(encoder.get(), channels().data(), width, 0, height, TJPF_RGB, &start, &size,
                  TJSAMP_420, kQuality, TJFLAG_NOREALLOC) != 0)
    throw RunError(fmt::format("cannot make a picture: {}", tjGetErrorStr2(encoder.get())));
  bytes.resize(size);
  return bytes;
}

}  // namespace velia
