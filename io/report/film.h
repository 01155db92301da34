// A run's pictures as a film within a page.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace velia::html {

/// Of as many of the PNG files, evenly spread, as a page can bear. Empty for fewer than two.
std::string film(const std::vector<std::filesystem::path>& pictures);

}  // namespace velia::html
