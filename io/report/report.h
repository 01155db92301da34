// report.html.
#pragma once

#include "io/output/summary.h"

namespace velia {

struct Report {
  std::string title;
  std::string case_text;
  Summary summary;
  Table series;
  std::string picture;  ///< A PNG file.
};

void write_report(const std::filesystem::path& path, const Report& report);

}  // namespace velia
