// An image to draw on with Cairo.
#pragma once

#include <cairo.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "gpu/vec.h"

namespace velia {

using Colour = Point<3>;

inline constexpr Colour kInk{0.10, 0.13, 0.19};

class Canvas {
 public:
  /// White, and of that many pixels.
  explicit Canvas(const Point<2>& size);

  [[nodiscard]] cairo_t* pen() const { return pen_.get(); }
  [[nodiscard]] cairo_surface_t* image() const { return image_.get(); }

  void use(const Colour& colour, double opacity = 1) const;
  void label(double x, double y, const std::string& text) const;

  // The bytes of a file.
  [[nodiscard]] std::string as_png() const;
  [[nodiscard]] std::string as_jpeg() const;

 private:
  /// Red, green and blue of each pixel in turn.
  [[nodiscard]] std::vector<std::uint8_t> channels() const;

  std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> image_;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen_;
};

}  // namespace velia
