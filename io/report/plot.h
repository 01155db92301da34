// Curves as a drawing within a page.
#pragma once

#include <string>
#include <vector>

namespace velia::html {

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

}  // namespace velia::html
