// From text to a document, through toml++.
#include "io/case/toml.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>
#include <regex>
#include <sstream>

#include "gpu/errors.h"
#include "io/text_file.h"

namespace velia {
namespace {

constexpr int kDeepestNesting = 16;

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

enum class Blank { comments, comments_and_strings };

std::string blanked(std::string text, Blank what) {
  for (std::size_t at = text.find_first_of("\"'#"); at < text.size();
       at = text.find_first_of("\"'#", at)) {
    const bool blanks = what == Blank::comments_and_strings || text[at] == '#';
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

/// What most likely went wrong in a line that is not TOML.
std::string slip_in(const std::string& line) {
  constexpr std::size_t kLongestChecked = 300;
  const std::vector<std::pair<const char*, const char*>> slips{
      {"\u201C|\u201D|\u2018|\u2019|\u201E", "curly quotes: use straight ones (\")"},
      {"\u2212|\u2013|\u2014", "a typographic dash: use a plain minus (-)"},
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

/// No key or value has a use for anything but ASCII, and toml++ 3.3 mishandles some other
/// characters.
void check_characters(const std::string& text, const std::string& name) {
  const auto is_ascii = [](char letter) { return static_cast<unsigned char>(letter) < 0x80; };
  const auto first = std::find_if_not(text.begin(), text.end(), is_ascii);
  if (first == text.end()) return;
  constexpr std::size_t kMostShown = 12;
  const std::size_t line = std::count(text.begin(), first, '\n') + 1;
  const std::string stray(first, std::find_if(first, text.end(), is_ascii));
  const std::string slip = slip_in(line_of(text, line));
  throw InputError(fmt::format("{}:{}: {}", name, line,
                               slip.empty() ? fmt::format("'{}' has no meaning outside a comment",
                                                          stray.substr(0, kMostShown))
                                            : slip));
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

/// Sets the paths below a node, and its place there too if `where` is given.
void label(Node& node, const std::string& path, const std::string& where) {
  node.path = path;
  if (!where.empty()) node.where = where;
  for (std::size_t n = 0; n < node.children.size(); ++n) {
    Node& child = node.children[n];
    const std::string step = node.kind == Node::Kind::list ? std::to_string(n) : child.key;
    label(child, path.empty() ? step : fmt::format("{}.{}", path, step), where);
  }
}

Node& child_for(Node& parent, const std::string& key, const Node& setter) {
  if (parent.kind == Node::Kind::list) {
    std::size_t number = parent.children.size();
    std::from_chars(key.data(), key.data() + key.size(), number);
    if (number >= parent.children.size()) {
      setter.fail(fmt::format("'{}' is a list, with entries 0 to {}", parent.path,
                              std::ssize(parent.children) - 1));
    }
    return parent.children[number];
  }
  if (parent.kind != Node::Kind::table)
    setter.fail(fmt::format("'{}' is not a table", parent.path));
  if (const Node* found = parent.find(key)) return parent.children[found - parent.children.data()];
  Node& child = parent.children.emplace_back();
  child.key = key;
  child.where = setter.where;
  return child;
}

}  // namespace

Node parse_document(const std::string& text, const std::string& name) {
  const std::string bare = blanked(text, Blank::comments);
  const std::string code = blanked(text, Blank::comments_and_strings);
  check_characters(bare, name);
  check_nesting(code, name);
  try {
    Node root = convert(toml::parse(with_plain_words(bare, code)), name);
    root.where = name;
    label(root, "", "");
    return root;
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    const std::string slip = slip_in(line_of(code, line));
    throw InputError(fmt::format("{}:{}: {}", name, line,
                                 slip.empty() ? std::string(error.description()) : slip));
  }
}

Node read_document(const std::filesystem::path& path) {
  return parse_document(read_text(path), path.string());
}

void set_key(Node& root, const std::string& path, Node value) {
  label(value, path, value.where);
  if (path.empty() || std::count(path.begin(), path.end(), '.') > kDeepestNesting)
    value.fail("this is no key");
  Node* place = &root;
  std::istringstream keys(path);
  for (std::string key; std::getline(keys, key, '.');) place = &child_for(*place, key, value);
  value.key = place->key;
  *place = std::move(value);
  label(root, "", "");
}

void override_key(Node& root, const std::string& assignment, const std::string& where) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos)
    throw InputError(fmt::format("{} {}: write KEY=VALUE", where, assignment));
  std::string path = assignment.substr(0, equals);
  std::erase(path, ' ');
  Node value;
  try {
    value = parse_document("value = " + assignment.substr(equals + 1), where).children.front();
  } catch (const InputError&) {
    value.kind = Node::Kind::text;
    value.characters = assignment.substr(equals + 1);
  }
  value.where = where;
  set_key(root, path, std::move(value));
}

}  // namespace velia
