// The parts of a page that needs no network: text, tables and pictures.
#pragma once

#include <string>
#include <vector>

namespace velia::html {

/// Text that stays text.
std::string escaped(const std::string& text);

std::string warnings(const std::vector<std::string>& notices);

/// Puts its parts side by side, as far as they fit.
std::string row(const std::string& parts);

/// The first row is the header. Cells are escaped. The first cell of a row links to its entry in
/// `links`, if it has one.
std::string table(const std::vector<std::vector<std::string>>& rows,
                  const std::vector<std::string>& links = {});

std::string picture(const std::string& bytes, const std::string& description,
                    const char* format = "png");

/// A page that `reloads` does so every half minute.
std::string page(const std::string& title, const std::string& body, bool reloads);

}  // namespace velia::html
