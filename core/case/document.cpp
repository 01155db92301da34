// Reading the values of a document.
#include "core/case/document.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <sstream>
#include <utility>

#include "gpu/errors.h"

namespace velia {
namespace {

/// Edits that turn one word into the other (Levenshtein).
std::size_t distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t n = 1; n < row.size(); ++n) {
      const std::size_t replacing = std::exchange(diagonal, row[n]) + (letter == b[n - 1] ? 0 : 1);
      row[n] = std::min({replacing, row[n] + 1, row[n - 1] + 1});
    }
  }
  return row.back();
}

std::string shortened(const std::string& text) {
  constexpr std::size_t kLongest = 60;
  return text.size() > kLongest ? text.substr(0, kLongest) + "..." : text;
}

void expect_kind(const Node& node, Node::Kind kind, const std::string& wanted) {
  if (node.kind != kind)
    node.fail(fmt::format("must be {}, not {}", wanted, shortened(to_toml(node))));
}

}  // namespace

std::string lower_case(std::string text) {
  for (char& letter : text)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

std::size_t first_beyond_ascii(const std::string& text) {
  const auto found = std::ranges::find_if(
      text, [](char letter) { return static_cast<unsigned char>(letter) >= 0x80; });
  return found == text.end() ? std::string::npos : found - text.begin();
}

CodePoint code_point_at(const std::string& text, std::size_t at) {
  // The first byte counts the bytes by its leading ones. Each further one holds six bits.
  const auto lead = static_cast<unsigned char>(text[at]);
  const std::string bytes = text.substr(at, std::max(std::countl_one(lead), 1));
  std::uint32_t code = lead & (0xFFU >> bytes.size());
  for (const char byte : bytes.substr(1))
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  return {code, bytes.size()};
}

std::string character_at(const std::string& text, std::size_t at) {
  const CodePoint letter = code_point_at(text, at);
  return fmt::format("'{}' (U+{:04X})", text.substr(at, letter.bytes), letter.code);
}

std::string nearest_word(const std::string& word, const std::vector<std::string>& known) {
  const std::string typed = lower_case(shortened(word));
  const auto away = [&](const std::string& other) { return distance(typed, lower_case(other)); };
  const auto nearest = std::min_element(
      known.begin(), known.end(), [&](const auto& a, const auto& b) { return away(a) < away(b); });
  const bool is_near =
      nearest != known.end() && 2 * away(*nearest) <= std::max(typed.size(), nearest->size());
  return is_near ? *nearest : "";
}

std::string suggestion(const std::string& word, const std::vector<std::string>& known) {
  const std::string nearest = nearest_word(word, known);
  return nearest.empty() ? fmt::format("use one of: {}", fmt::join(known, ", "))
                         : fmt::format("did you mean '{}'?", nearest);
}

void set_paths(Node& node) {
  for (std::size_t n = 0; n < node.children.size(); ++n) {
    Node& child = node.children[n];
    const std::string step = node.kind == Node::Kind::list ? std::to_string(n) : child.key;
    child.path = node.path.empty() ? step : fmt::format("{}.{}", node.path, step);
    set_paths(child);
  }
}

void Node::fail(const std::string& cause) const {
  throw InputError(path.empty() ? fmt::format("{}: {}", where, cause)
                                : fmt::format("{}: {}: {}", where, shortened(path), cause));
}

const Node* Node::find(const std::string& name) const {
  const Node* found = nullptr;
  for (const Node& child : table()) {
    if (child.key.size() != name.size() || lower_case(child.key) != lower_case(name)) continue;
    if (found != nullptr)
      child.fail(fmt::format("this repeats '{}' from {}", found->key, found->where));
    found = &child;
  }
  return found;
}

const Node& Node::require(const std::string& name) const {
  const Node* found = find(name);
  if (found == nullptr) fail(fmt::format("the key '{}' is missing", name));
  return *found;
}

void Node::expect_keys(const std::vector<std::string>& known) const {
  for (const Node& child : table()) {
    const std::string typed = lower_case(child.key);
    const auto matches = [&](const std::string& name) { return lower_case(name) == typed; };
    if (std::none_of(known.begin(), known.end(), matches))
      child.fail("unknown key; " + suggestion(child.key, known));
  }
}

double Node::number() const {
  expect_kind(*this, Kind::number, "a number");
  // Beyond this range, products of a case's values would leave that of floating point.
  constexpr double kLargest = 1e30;
  if (!(std::abs(value) <= kLargest))
    fail(fmt::format("must be a finite number up to {}, not {}", kLargest, value));
  if (value != 0 && std::abs(value) < 1 / kLargest)
    fail(fmt::format("must be zero or at least {}, not {}", 1 / kLargest, value));
  return value;
}

double Node::non_negative() const {
  if (number() < 0) fail(fmt::format("must not be negative, but is {}", value));
  return value;
}

double Node::positive() const {
  if (number() <= 0) fail(fmt::format("must be positive, but is {}", value));
  return value;
}

double Node::between(double least, double most) const {
  if (number() < least || value > most)
    fail(fmt::format("must be from {} to {}, but is {}", least, most, value));
  return value;
}

std::int64_t Node::whole(std::int64_t least, std::int64_t most) const {
  if (std::floor(number()) != value) fail(fmt::format("must be a whole number, but is {}", value));
  if (value < static_cast<double>(least))
    fail(fmt::format("must be at least {}, but is {}", least, value));
  if (value > static_cast<double>(most))
    fail(fmt::format("must be at most {}, but is {}", most, value));
  return static_cast<std::int64_t>(value);
}

bool Node::boolean() const {
  expect_kind(*this, Kind::boolean, "true or false");
  return value != 0;
}

const std::string& Node::text() const {
  expect_kind(*this, Kind::text, "text in quotes");
  return characters;
}

int Node::choice(const std::vector<std::string>& options) const {
  std::string typed = lower_case(text());
  typed.erase(typed.find_last_not_of(" \t") + 1);
  typed.erase(0, typed.find_first_not_of(" \t"));
  const auto found = std::find(options.begin(), options.end(), typed);
  if (found == options.end())
    fail(fmt::format("unknown choice '{}'; {}", shortened(characters), suggestion(typed, options)));
  return static_cast<int>(found - options.begin());
}

const std::vector<Node>& Node::list() const {
  expect_kind(*this, Kind::list, "a list in [ ], with commas");
  return children;
}

const std::vector<Node>& Node::list(std::size_t size) const {
  if (list().size() != size) {
    fail(fmt::format("must have {} entries, but has {}{}", size, children.size(),
                     children.size() > size ? " (decimals take a point, not a comma)" : ""));
  }
  return children;
}

const std::vector<Node>& Node::table() const {
  expect_kind(*this, Kind::table, "a table");
  return children;
}

void fail_at(const Node& root, const std::string& path, const std::string& cause) {
  const Node* place = &root;
  std::istringstream keys(path);
  for (std::string key; std::getline(keys, key, '.') && place->kind == Node::Kind::table;) {
    const Node* child = place->find(key);
    if (child == nullptr) break;
    place = child;
  }
  throw InputError(fmt::format("{}: {}: {}", place->where, path, cause));
}

std::string quoted(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') result += '\\';
    const bool is_control = std::iscntrl(static_cast<unsigned char>(letter)) != 0;
    result += is_control ? fmt::format("\\u{:04X}", int{letter}) : std::string(1, letter);
  }
  return result + '"';
}

std::string to_toml(const Node& node) {
  std::vector<std::string> parts;
  for (const Node& child : node.children) {
    parts.push_back(node.kind == Node::Kind::table ? quoted(child.key) + " = " + to_toml(child)
                                                   : to_toml(child));
  }
  switch (node.kind) {
    case Node::Kind::number: return fmt::format("{}", node.value);
    case Node::Kind::boolean: return node.value != 0 ? "true" : "false";
    case Node::Kind::text: return quoted(node.characters);
    case Node::Kind::list: return fmt::format("[{}]", fmt::join(parts, ", "));
    default: return fmt::format("{{ {} }}", fmt::join(parts, ", "));
  }
}

}  // namespace velia
