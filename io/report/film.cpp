#include "io/report/film.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/report/canvas.h"
#include "io/report/html.h"

namespace velia::html {
namespace {

constexpr std::size_t kMostFrames = 150;

/// A film takes about eight seconds, unless its frames would then be too slow or too fast.
constexpr const char* kPlayer = R"js(<script>
(() => {
  const film = document.currentScript.parentElement;
  const frames = film.querySelectorAll("img");
  const slider = film.querySelector("input");
  const button = film.querySelector("button");
  let timer = null;
  const show = (shown) => {
    frames.forEach((frame, n) => { frame.hidden = n !== shown; });
    slider.value = shown;
  };
  const play = (plays) => {
    clearInterval(timer);
    const pause = Math.min(Math.max(8000 / frames.length, 40), 250);
    timer = plays ? setInterval(() => show((slider.valueAsNumber + 1) % frames.length), pause) : null;
    button.textContent = plays ? "Pause" : "Play";
  };
  button.onclick = () => play(timer === null);
  slider.oninput = () => { play(false); show(slider.valueAsNumber); };
  show(0);
  play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
})();
</script>)js";

/// As high as the page shows it, and as JPEG, which takes a tenth of the bytes. Empty if the file
/// has been removed or damaged.
std::string frame_from(const std::filesystem::path& path) {
  constexpr double kHeight = 520;
  const std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> png(
      cairo_image_surface_create_from_png(path.c_str()), cairo_surface_destroy);
  if (cairo_surface_status(png.get()) != CAIRO_STATUS_SUCCESS) return {};
  const Point<2> size{1.0 * cairo_image_surface_get_width(png.get()),
                      1.0 * cairo_image_surface_get_height(png.get())};
  const double scale = std::min(kHeight / size[1], 1.0);
  const Canvas canvas(scale * size);
  cairo_scale(canvas.pen(), scale, scale);
  cairo_set_source_surface(canvas.pen(), png.get(), 0, 0);
  cairo_pattern_set_filter(cairo_get_source(canvas.pen()), CAIRO_FILTER_BILINEAR);
  cairo_paint(canvas.pen());
  return canvas.as_jpeg();
}

}  // namespace

std::string film(const std::vector<std::filesystem::path>& pictures) {
  if (pictures.size() < 2) return {};
  const std::size_t gaps = std::min(pictures.size(), kMostFrames) - 1;
  std::size_t frames = 0;
  std::string images;
  for (std::size_t n = 0; n <= gaps; ++n) {
    const std::filesystem::path& path = pictures[(n * (pictures.size() - 1) + gaps / 2) / gaps];
    const std::string frame = frame_from(path);
    if (frame.empty()) continue;
    images += picture(frame, "Picture " + path.stem().string(), "jpeg");
    ++frames;
  }
  if (frames < 2) return {};
  const std::string count = frames < pictures.size()
                                ? fmt::format("{} of the {}", frames, pictures.size())
                                : std::to_string(frames);
  return fmt::format(
      R"(<div class="film"><h2>Film</h2><div class="screen">{}</div><p><button>Play</button>)"
      R"(<input type="range" aria-label="Frame" min="0" max="{}" value="0">{} pictures</p>{}</div>)"
      "\n",
      images, frames - 1, count, kPlayer);
}

}  // namespace velia::html
