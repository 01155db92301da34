// report.html.
#pragma once

#include "io/output/summary.h"

namespace velia {

struct Report {
  std::string title;
  std::string case_text;
  Summary summary;
  Table series;
  // PNG files. The second is of a 3D interface, or empty.
  std::string picture;
  std::string sides;
  std::vector<std::filesystem::path> film;
};

void write_report(const std::filesystem::path& path, const Report& report);

}  // namespace velia
