#include "io/case/slips.h"

#include <regex>

#include "io/text_file.h"

namespace velia {

std::string without_invisibles(std::string text) {
  // The soft hyphen, the joiners, the marks of direction, and the byte-order mark.
  for (const char* mark :
       {"\u00AD", "\u200B", "\u200C", "\u200D", "\u200E", "\u200F", "\u2060", "\uFEFF"})
    text = replaced(text, mark, "");
  for (const char* space :
       {"\u00A0", "\u2000", "\u2001", "\u2002", "\u2003", "\u2004", "\u2005", "\u2006", "\u2007",
        "\u2008", "\u2009", "\u200A", "\u202F", "\u205F", "\u3000"})
    text = replaced(text, space, " ");
  return text;
}

std::string slip_in(const std::string& line) {
  constexpr std::size_t kLongestChecked = 300;
  const std::vector<std::pair<const char*, const char*>> slips{
      {"\u201C|\u201D|\u2018|\u2019|\u201E", "curly quotes: use straight ones (\")"},
      {"^\\s*```", "a code fence, as in a web page: remove this line and its twin"},
      {"\u2212|\u2013|\u2014", "a typographic dash: use a plain minus (-)"},
      {R"(=\s*\(.*[\d)] *(,| [-+]?[\d.]))",
       "a vector takes square brackets and commas, as in [0, -9.81, 0]"},
      {R"(=\s*\[.*\d +[-+]?\d)", "the entries of a list need commas, as in [0, -9.81, 0]"},
      {R"(^\s*(//|/\*|%|!)|=.*//)", "a comment starts with #"},
      {R"(^\s*[\w.]+ +[^ =:])", "a key and its value need '=' between them"},
      {R"(;\s*$)", "a line ends with no semicolon"},
      {R"(=\s*[-+]?\d+,\d)", "a decimal comma: write 0.5, not 0,5"},
      {R"([=,\[]\s*[-+]?\.\d)", "a number needs a digit before its point: write 0.5, not .5"},
      {R"([=,\[]\s*[-+]?\d+\.([^\d]|$))",
       "a number needs a digit after its point: write 5.0, not 5."},
      {R"([=,\[]\s*[-+]?[\d.]+[dD][-+]?\d)", "a Fortran exponent: write 1e-3, not 1d-3"},
      {R"(=\s*[-+]?[\d.]+\s*[*/^])", "arithmetic in a number: write its value"},
      {R"([=,\[]\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*([a-df-zA-DF-Z%]|\xC2|\xCE))",
       "a unit after a number: give the number alone, in consistent units"},
      {R"(=\s*(?!true|false|inf|nan)[A-Za-z])", "text needs quotes, as in \"wall\""},
      {R"(^\s*[\w.]+\s*:)", "a key takes '=', not ':'"}};
  for (const auto& [pattern, hint] : slips) {
    if (std::regex_search(line.substr(0, kLongestChecked), std::regex(pattern))) return hint;
  }
  return {};
}

}  // namespace velia
