// The parts of a page that needs no network: text, tables, plots and pictures.
#pragma once

#include <string>
#include <vector>

namespace velia::html {

/// Text that stays text.
std::string escaped(const std::string& text);

std::string warnings(const std::vector<std::string>& notices);

/// Puts its parts side by side, as far as they fit.
std::string row(const std::string& parts);

/// The first row is the header. Cells are escaped.
std::string table(const std::vector<std::vector<std::string>>& rows);

enum class Stroke { line, dashes, dots };

/// One without a name takes the colour of the one before it.
struct Curve {
  std::string name;
  std::vector<double> x;
  std::vector<double> y;  ///< One that is not a number breaks the line.
  Stroke stroke = Stroke::line;
};

/// Empty if there is nothing to draw.
std::string plot(const std::string& title, const std::string& x_label, std::vector<Curve> curves,
                 bool logarithmic_x = false);

std::string picture(const std::string& png, const std::string& description);

/// A page that `reloads` does so every half minute.
std::string page(const std::string& title, const std::string& body, bool reloads);

}  // namespace velia::html
