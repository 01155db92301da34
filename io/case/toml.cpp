// From text to a document, through toml++.
#include "io/case/toml.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <regex>
#include <sstream>

#include "gpu/errors.h"
#include "io/case/slips.h"
#include "io/text_file.h"

namespace velia {
namespace {

/// Where the string or comment that starts at `start` ends.
std::size_t end_of_literal(const std::string& text, std::size_t start) {
  const char quote = text[start];
  if (quote == '#') return std::min(text.find('\n', start), text.size());
  const std::size_t length = text.compare(start, 3, std::string(3, quote)) == 0 ? 3 : 1;
  for (std::size_t at = start + length; at < text.size(); ++at) {
    if (length == 1 && text[at] == '\n') return at;
    if (text.compare(at, length, std::string(length, quote)) == 0) {
      return length == 1 ? at + 1 : std::min(text.find_first_not_of(quote, at), text.size());
    }
    if (quote == '"' && text[at] == '\\') ++at;
  }
  return text.size();
}

/// The strings, with their quotes, and the text before, between and after them.
Words split_at_strings(const std::string& text) {
  Words pieces;
  std::size_t done = 0;
  for (std::size_t at = text.find_first_of("\"'#"); at < text.size();) {
    const std::size_t end = end_of_literal(text, at);
    if (text[at] != '#') {
      pieces.push_back(text.substr(done, at - done));
      pieces.push_back(text.substr(at, end - at));
      done = end;
    }
    at = text.find_first_of("\"'#", end);
  }
  pieces.push_back(text.substr(done));
  return pieces;
}

bool is_string(const std::string& piece) {
  return piece.starts_with('"') || piece.starts_with('\'');
}

enum class Blank { comments, comments_and_short_strings, comments_and_strings };

std::string blanked(std::string text, Blank what) {
  for (std::size_t at = text.find_first_of("\"'#"); at < text.size();
       at = text.find_first_of("\"'#", at)) {
    const bool is_short = text.compare(at, 3, std::string(3, text[at])) != 0;
    const bool blanks = text[at] == '#' || what == Blank::comments_and_strings ||
                        (what == Blank::comments_and_short_strings && is_short);
    for (const std::size_t end = end_of_literal(text, at); at < end; ++at) {
      if (blanks && text[at] != '\n') text[at] = ' ';
    }
  }
  return text;
}

/// The parser recurses on brackets and on dotted keys.
void check_nesting(const std::string& code, const std::string& name) {
  int brackets = 0;
  int dots = 0;
  int line = 1;
  for (const char letter : code) {
    if (letter == '[' || letter == '{') ++brackets;
    if ((letter == ']' || letter == '}') && brackets > 0) --brackets;
    if (letter == '\n') ++line;
    dots = letter == '\n' || letter == ',' || letter == '=' ? 0 : dots + (letter == '.' ? 1 : 0);
    if (brackets + dots > kDeepestNesting) {
      throw InputError(fmt::format("{}:{}: this nests deeper than the limit of {}", name, line,
                                   kDeepestNesting));
    }
  }
}

/// TOML knows only the lower case of true, false and inf.
std::string with_plain_words(std::string text, const std::string& code) {
  for (std::size_t at = code.find('='); at != std::string::npos; at = code.find('=', at + 1)) {
    const std::size_t start = std::min(text.find_first_not_of(" \t", at + 1), text.size());
    for (const std::string word : {"true", "false", "inf"}) {
      if (lower_case(code.substr(start, word.size())) == word)
        text.replace(start, word.size(), word);
    }
  }
  return text;
}

std::string line_of(const std::string& text, std::size_t number) {
  std::istringstream lines(text);
  std::string line;
  for (std::size_t n = 0; n < number; ++n) std::getline(lines, line);
  return line;
}

/// Only a short string has a use for anything but ASCII.
void check_characters(const std::string& text, const std::string& name) {
  const std::string checked = blanked(text, Blank::comments_and_short_strings);
  const std::size_t first = first_beyond_ascii(checked);
  if (first == std::string::npos) return;
  const std::size_t line = std::ranges::count(checked.substr(0, first), '\n') + 1;
  const std::string slip = slip_in(line_of(checked, line));
  throw InputError(fmt::format(
      "{}:{}: {}", name, line,
      slip.empty() ? character_at(checked, first) + " has no meaning outside a comment" : slip));
}

std::string in_double_quotes(const std::string& single_quoted) {
  const std::string guarded = replaced(replaced(single_quoted, "\\", "\\\\"), "\"", "\\\"");
  return replaced(guarded, "'", "\"");
}

/// The same string in ASCII, between double quotes.
std::string escaped(const std::string& literal) {
  const std::string plain = literal[0] == '"' ? literal : in_double_quotes(literal);
  std::string result;
  bool follows_backslash = false;
  for (std::size_t at = 0; at < plain.size();) {
    const CodePoint letter = code_point_at(plain, at);
    if (letter.bytes == 1) {
      result += plain[at];
    } else {  // A bad escape stays one.
      result += follows_backslash ? "?" : fmt::format("\\U{:08X}", letter.code);
    }
    follows_backslash = !follows_backslash && plain[at] == '\\';
    at += letter.bytes;
  }
  return result;
}

/// In a line that is no TOML, toml++ 3.3 may take a string for bare text, and there it mishandles
/// some characters beyond ASCII. So it sees none.
std::string in_ascii(const std::string& text) {
  std::string result;
  for (const std::string& piece : split_at_strings(text)) {
    const bool needs_escapes = is_string(piece) && first_beyond_ascii(piece) != std::string::npos;
    result += needs_escapes ? escaped(piece) : piece;
  }
  return result;
}

bool is_file_name(const std::string& literal) {
  constexpr std::size_t kLongestEnding = 8;
  static const std::regex kEnding(R"(\.[A-Za-z]{3,4}["']$)");
  return std::regex_search(
      literal.substr(literal.size() - std::min(literal.size(), kLongestEnding)), kEnding);
}

/// In "cases\bubble.toml" a backslash is meant as itself, and not as the start of an escape.
std::string with_plain_backslashes(const std::string& literal) {
  static const std::regex kLoneOrDouble(R"(\\\\|\\(?!u[0-9A-Fa-f]{4}))");
  return std::regex_replace(literal, kLoneOrDouble, R"(\\)");
}

/// The name of a file keeps all its characters.
std::string as_meant(const std::string& text) {
  std::string result;
  for (const std::string& piece : split_at_strings(text)) {
    if (is_string(piece) && is_file_name(piece)) {
      result += piece[0] == '"' ? with_plain_backslashes(piece) : piece;
    } else {
      result += without_invisibles(piece);
    }
  }
  return result;
}

/// As ".5" and "5." are typed outside TOML.
std::string with_whole_decimals(const std::string& text) {
  const std::string code = " " + blanked(text, Blank::comments_and_strings) + " ";
  const auto is_digit = [&](std::size_t at) { return code[at] >= '0' && code[at] <= '9'; };
  std::string result;
  for (std::size_t at = 1; at <= text.size(); ++at) {
    const bool is_point = code[at] == '.';
    if (is_point && !is_digit(at - 1) && is_digit(at + 1)) result += '0';
    result += text[at - 1];
    if (is_point && is_digit(at - 1) && !is_digit(at + 1)) result += '0';
  }
  return result;
}

Node convert(const toml::node& source, const std::string& name) {
  Node node;
  node.where = fmt::format("{}:{}", name, source.source().begin.line);
  if (const toml::table* table = source.as_table()) {
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [key, value] : *table) entries.emplace_back(&key, &value);
    std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
      return a.second->source().begin < b.second->source().begin;
    });
    for (const auto& [key, value] : entries)
      node.children.emplace_back(convert(*value, name)).key = key->str();
  } else if (const toml::array* array = source.as_array()) {
    node.kind = Node::Kind::list;
    for (const toml::node& entry : *array) node.children.push_back(convert(entry, name));
  } else if (source.is_string()) {
    node.kind = Node::Kind::text;
    node.characters = source.as_string()->get();
  } else if (source.is_boolean()) {
    node.kind = Node::Kind::boolean;
    node.value = source.as_boolean()->get() ? 1 : 0;
  } else if (source.is_number()) {
    node.kind = Node::Kind::number;
    node.value = source.is_integer() ? static_cast<double>(source.as_integer()->get())
                                     : source.as_floating_point()->get();
  } else {
    node.fail("a date or time has no use here");
  }
  return node;
}

}  // namespace

Node parse_document(const std::string& typed, const std::string& name) {
  const std::string text = as_meant(typed);
  const std::string bare = blanked(text, Blank::comments);
  const std::string code = blanked(text, Blank::comments_and_strings);
  check_characters(bare, name);
  check_nesting(code, name);
  try {
    Node root = convert(toml::parse(in_ascii(with_plain_words(bare, code))), name);
    root.where = name;
    set_paths(root);
    return root;
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    const bool has_bad_escape = error.description().find("escape") != std::string_view::npos;
    const std::string slip =
        has_bad_escape
            ? "within double quotes a backslash starts an escape: use /, or single quotes"
            : slip_in(line_of(code, line));
    throw InputError(fmt::format("{}:{}: {}", name, line,
                                 slip.empty() ? std::string(error.description()) : slip));
  }
}

Node read_document(const std::filesystem::path& path) {
  return parse_document(read_text(path), path.string());
}

Node parse_value(const std::string& text, const std::string& where) {
  const auto value_of = [&](const std::string& typed) {
    return parse_document("value = " + typed, where).children.front();
  };
  try {
    return value_of(text);
  } catch (const InputError&) {
    // It may still be a number, or text.
  }
  Node value;
  try {
    value = value_of(with_whole_decimals(text));
  } catch (const InputError& error) {
    const std::size_t first = text.find_first_not_of(' ');
    if (first != std::string::npos && (text[first] == '[' || text[first] == '{')) {
      const std::string message = error.what();
      throw InputError(where + message.substr(message.find(": ", where.size())));
    }
    value.kind = Node::Kind::text;
  }
  value.characters = without_invisibles(text);
  return value;
}

}  // namespace velia
