#include "io/report/html.h"

#include <fmt/format.h>
#include <vtkBase64Utilities.h>

namespace velia::html {
namespace {

constexpr const char* kStyle = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1a2130; background: white; max-width: 1140px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.7em; margin-bottom: 0; }
h2 { font-size: 1.1em; margin: 1.2em 0 0.4em; }
.status { color: #5b6577; margin-top: 0.2em; }
.warning { background: #fff4e0; border-left: 4px solid #e08a00; padding: 0.5em 1em; }
.row { display: flex; flex-wrap: wrap; gap: 1.5em 2em; align-items: flex-start; margin: 1.5em 0; }
.table { max-width: 100%; overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.3em 1.3em 0.3em 0; border-bottom: 1px solid #e1e5ec; }
th { color: #5b6577; font-weight: 600; vertical-align: bottom; }
td { white-space: pre; vertical-align: top; }
table:has(a) { font-size: 14px; }
img { max-width: 100%; max-height: 620px; }
figure { margin: 0; width: 545px; max-width: 100%; font-size: 13px; }
figcaption { margin-left: 72px; }
figcaption span { display: inline-block; margin-right: 1em; }
figcaption svg { vertical-align: middle; margin-right: 0.4em; }
.screen { height: 520px; overflow: hidden; }
.screen img { width: 100%; height: 100%; object-fit: contain; object-position: left; }
.film p { display: flex; gap: 1em; align-items: center; color: #5b6577; }
.film button { width: 5em; }
.film input { flex: 0 1 420px; }
pre { background: #f4f6f9; padding: 1em; overflow-x: auto; font-size: 13px; }
)";

}  // namespace

std::string escaped(const std::string& text) {
  std::string result;
  for (const char letter : text) {
    const bool is_markup = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    result += is_markup ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
  }
  return result;
}

std::string warnings(const std::vector<std::string>& notices) {
  std::string text;
  for (const std::string& notice : notices)
    text += fmt::format("<p class=\"warning\">{}</p>\n", escaped(notice));
  return text;
}

std::string row(const std::string& parts) {
  return fmt::format("<div class=\"row\">{}</div>\n", parts);
}

std::string table(const std::vector<std::vector<std::string>>& rows,
                  const std::vector<std::string>& links) {
  std::string text = "<div class=\"table\"><table>\n";
  for (std::size_t number = 0; number < rows.size(); ++number) {
    text += "<tr>";
    for (const std::string& cell : rows[number]) {
      std::string content = escaped(cell);
      if (&cell == rows[number].data() && number < links.size() && !links[number].empty())
        content = fmt::format("<a href=\"{}\">{}</a>", escaped(links[number]), content);
      text += fmt::format("<{0}>{1}</{0}>", number == 0 ? "th" : "td", content);
    }
    text += "</tr>\n";
  }
  return text + "</table></div>\n";
}

std::string picture(const std::string& bytes, const std::string& description, const char* format) {
  std::string encoded(bytes.size() / 3 * 4 + 4, '\0');
  encoded.resize(vtkBase64Utilities::Encode(reinterpret_cast<const unsigned char*>(bytes.data()),
                                            bytes.size(),
                                            reinterpret_cast<unsigned char*>(encoded.data())));
  return fmt::format("<img alt=\"{}\" src=\"data:image/{};base64,{}\">\n", escaped(description),
                     format, encoded);
}

std::string page(const std::string& title, const std::string& body, bool reloads) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">{}\n"
      "<meta name=\"viewport\" "
      "content=\"width=device-width\"><title>{}</title>\n<style>{}</style></head>\n<body><h1>{}</"
      "h1>\n{}</body></html>\n",
      reloads ? R"(<meta http-equiv="refresh" content="30">)" : "", escaped(title), kStyle,
      escaped(title), body);
}

}  // namespace velia::html
