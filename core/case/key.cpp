#include "core/case/key.h"

#include <fmt/format.h>

#include <algorithm>

namespace velia {
namespace {

Node node_of_kind(Node::Kind kind) {
  Node node;
  node.kind = kind;
  return node;
}

// From a variable to a document's value. `length` is that of a vector.

Node node_of(double value, int /*length*/) {
  Node node = node_of_kind(Node::Kind::number);
  node.value = value;
  return node;
}

Node node_of(bool value, int /*length*/) {
  Node node = node_of_kind(Node::Kind::boolean);
  node.value = value ? 1 : 0;
  return node;
}

Node node_of(const std::string& value, int /*length*/) {
  Node node = node_of_kind(Node::Kind::text);
  node.characters = value;
  return node;
}

Node node_of(std::integral auto value, int length) {
  return node_of(static_cast<double>(value), length);
}

Node node_of(const std::optional<double>& value, int length) {
  return node_of(value.value_or(std::nan("")), length);
}

template <class Vector>
requires std::same_as<Vector, Point<3>> || std::same_as<Vector, VectorFormula> Node
node_of(const Vector& value, int length) {
  Node node = node_of_kind(Node::Kind::list);
  for (int axis = 0; axis < length; ++axis) node.children.push_back(node_of(value[axis], length));
  return node;
}

template <class Entry>
Node node_of(const std::vector<Entry>& values, int length) {
  Node node = node_of_kind(Node::Kind::list);
  for (const Entry& value : values) node.children.push_back(node_of(value, length));
  return node;
}

template <class Entry>
Node node_of(const std::map<std::string, Entry>& values, int length) {
  Node node;
  for (const auto& [name, value] : values)
    node.children.emplace_back(node_of(value, length)).key = name;
  return node;
}

// And back.

template <class Number>
requires std::is_arithmetic_v<Number>
void take(const Node& node, Number& value) {
  value = static_cast<Number>(node.value);
}

void take(const Node& node, std::optional<double>& value) {
  value = std::isnan(node.value) ? std::nullopt : std::optional(node.value);
}

/// A number may stand for a formula. One from a command line has kept its text.
void take(const Node& node, std::string& value) {
  const bool lacks_text = node.kind == Node::Kind::number && node.characters.empty();
  value = lacks_text ? fmt::format("{}", node.value) : node.characters;
}

template <class Vector>
requires std::same_as<Vector, Point<3>> || std::same_as<Vector, VectorFormula>
void take(const Node& node, Vector& value) {
  for (int axis = 0; axis < std::ssize(node.children); ++axis)
    take(node.children[axis], value[axis]);
}

template <class Entry>
void take(const Node& node, std::vector<Entry>& values) {
  values.clear();
  if (node.kind != Node::Kind::list) take(node, values.emplace_back());
  for (const Node& entry : node.children) take(entry, values.emplace_back());
}

template <class Entry>
void take(const Node& node, std::map<std::string, Entry>& values) {
  for (const Node& entry : node.children) take(entry, values[entry.key]);
}

bool is_given(const Node& value, const Range& range) {
  switch (value.kind) {
    case Node::Kind::number: return range.holds(value.value);
    case Node::Kind::boolean: return true;
    case Node::Kind::text: return !value.characters.empty();
    default:
      return !value.children.empty() && std::ranges::all_of(value.children, [&](const Node& entry) {
        return is_given(entry, range);
      });
  }
}

}  // namespace

bool Range::holds(double value) const {
  if (std::isinf(value)) return takes_infinity && value > 0;
  return value >= least && value <= most && (kind != Kind::positive || value > 0);
}

void Range::check(const Node& node) const {
  if (takes_infinity && node.kind == Node::Kind::number && node.value == kUnlimited) return;
  switch (kind) {
    case Kind::any: std::ignore = node.number(); break;
    case Kind::non_negative: std::ignore = node.non_negative(); break;
    case Kind::positive: std::ignore = node.positive(); break;
    case Kind::between: std::ignore = node.between(least, most); break;
    case Kind::whole:
      std::ignore = node.whole(static_cast<std::int64_t>(least), static_cast<std::int64_t>(most));
  }
}

Key& Key::add(const std::string& key, Type kind, Shape form) {
  Key& added = children.emplace_back();
  added.name = key;
  added.type = kind;
  added.shape = form;
  added.length = length;
  return added;
}

template <class Value>
Key& Key::bind(Value& value) {
  get = [&value, entries = length] { return node_of(value, entries); };
  set = [&value](const Node& node) { take(node, value); };
  usual = get();
  return *this;
}

template <class Value>
Key& Key::add_numbers(const std::string& key, Shape form, Value& value, Range allowed) {
  Key& added = add(key, Type::number, form);
  added.range = allowed;
  return added.bind(value);
}

template <class Value>
Key& Key::add_formulas(const std::string& key, Shape form, Value& value, Scope reach) {
  Key& added = add(key, Type::formula, form);
  added.scope = reach;
  return added.bind(value);
}

Key& Key::table(const std::string& key) {
  const auto found = std::ranges::find_if(
      children, [&](const Key& child) { return child.name == key && child.type == Type::table; });
  return found != children.end() ? *found : add(key, Type::table, Shape::single);
}

Key& Key::number(const std::string& key, double& value, Range allowed) {
  return add_numbers(key, Shape::single, value, allowed);
}

Key& Key::number(const std::string& key, std::optional<double>& value, Range allowed) {
  return add_numbers(key, Shape::single, value, allowed);
}

Key& Key::number(const std::string& key, int& value, Range allowed) {
  return add_numbers(key, Shape::single, value, allowed);
}

Key& Key::number(const std::string& key, std::int64_t& value, Range allowed) {
  return add_numbers(key, Shape::single, value, allowed);
}

Key& Key::numbers(const std::string& key, std::vector<double>& values, Range allowed) {
  return add_numbers(key, Shape::single_or_list, values, allowed);
}

Key& Key::numbers(const std::string& key, std::map<std::string, double>& values) {
  return add(key, Type::number, Shape::named).bind(values);
}

Key& Key::vector(const std::string& key, Point<3>& value, Range allowed) {
  return add_numbers(key, Shape::vector, value, allowed);
}

Key& Key::points(const std::string& key, std::vector<Point<3>>& values) {
  return add(key, Type::number, Shape::points).bind(values);
}

Key& Key::flag(const std::string& key, bool& value) {
  return add(key, Type::flag, Shape::single).bind(value);
}

Key& Key::text(const std::string& key, std::string& value) {
  return add(key, Type::text, Shape::single).bind(value);
}

Key& Key::formula(const std::string& key, Formula& value, Scope reach) {
  return add_formulas(key, Shape::single, value, reach);
}

Key& Key::formulas(const std::string& key, VectorFormula& value, Scope reach) {
  return add_formulas(key, Shape::vector, value, reach);
}

Key& Key::formulas(const std::string& key, std::map<std::string, Formula>& values, Scope reach) {
  return add_formulas(key, Shape::named, values, reach);
}

Key& Key::add_choice(const std::string& key, const Words& options,
                     const std::function<int()>& chosen, const std::function<void(int)>& choose) {
  Key& added = add(key, Type::choice, Shape::single);
  added.choices = options;
  added.get = [=] { return node_of(chosen() < 0 ? std::string() : options.at(chosen()), 0); };
  added.set = [=](const Node& node) {
    choose(node.characters.empty() ? -1 : node.choice(options));
  };
  added.usual = added.get();
  return added;
}

Key& Key::means(std::string words) {
  meaning = std::move(words);
  return *this;
}

Key& Key::by_default(std::string words) {
  usual_words = std::move(words);
  return *this;
}

Key& Key::needed() {
  is_needed = true;
  return *this;
}

Key& Key::printed_if(bool condition) {
  is_printed = condition;
  return *this;
}

Key& Key::drives() {
  is_driver = true;
  return *this;
}

Key& Key::after(std::string sibling) {
  follows = std::move(sibling);
  return *this;
}

Key& Key::then(Action action) {
  afterwards = std::move(action);
  return *this;
}

void Key::arrange() {
  for (auto next = children.begin(); next != children.end();) {
    const auto key = next++;
    key->arrange();
    const auto leader = std::ranges::find(children.begin(), key, key->follows, &Key::name);
    if (leader != key) children.splice(std::next(leader), children, key);
  }
}

Words Key::names() const {
  Words found;
  for (const Key& child : children) {
    if (std::ranges::find(found, child.name) == found.end()) found.push_back(child.name);
  }
  return found;
}

bool Key::has_value() const {
  return type == Type::table ? std::ranges::any_of(children, &Key::has_value)
                             : is_given(get(), range);
}

bool Key::has_plain_default() const {
  return !is_needed && usual_words.empty() && is_given(usual, range);
}

void for_each_key(Key& table, const std::function<void(Key&)>& visit) {
  for (Key& key : table.children) {
    visit(key);
    for_each_key(key, visit);
  }
}

void for_each_pair(Key& table, const Key& twin,
                   const std::function<void(Key&, const Key&)>& visit) {
  auto other = twin.children.begin();
  for (Key& key : table.children) {
    if (key.type != Key::Type::table) visit(key, *other);
    for_each_pair(key, *other++, visit);
  }
}

}  // namespace velia
