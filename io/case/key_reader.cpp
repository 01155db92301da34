#include "io/case/key_reader.h"

#include "core/case/expression/compiler.h"
#include "gpu/errors.h"

namespace velia {
namespace {

void reset(const Key& key) {
  if (key.set) key.set(key.usual);
  for (const Key& child : key.children) reset(child);
}

/// The kind of value that is typical of a key.
Node::Kind kind_of(const Key& key) {
  if (key.type == Key::Type::table || key.shape == Key::Shape::named) return Node::Kind::table;
  if (key.shape != Key::Shape::single) return Node::Kind::list;
  if (key.type == Key::Type::flag) return Node::Kind::boolean;
  return key.type == Key::Type::number ? Node::Kind::number : Node::Kind::text;
}

/// Among the keys of one name, that of the value's kind, or else the first.
const Key& key_for(const Key& table, const std::string& name, const Node& value) {
  const Key* chosen = nullptr;
  for (const Key& key : table.children) {
    if (key.name == name && (chosen == nullptr || kind_of(key) == value.kind)) chosen = &key;
  }
  return *chosen;
}

}  // namespace

void at_node(const Node& node, const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

void KeyReader::check_entry(const Key& key, const Node& node) {
  switch (key.type) {
    case Key::Type::number: key.range.check(node); break;
    case Key::Type::flag: std::ignore = node.boolean(); break;
    case Key::Type::choice: std::ignore = node.choice(key.choices); break;
    default:
      if (key.type == Key::Type::formula) formulas_.emplace_back(&node, key.scope);
      if (key.type == Key::Type::formula && node.kind == Node::Kind::number) {
        kAnyNumber.check(node);
      } else {
        std::ignore = node.text();
      }
  }
}

void KeyReader::check(const Key& key, const Node& node) {
  const auto check_each = [&](const std::vector<Node>& entries) {
    for (const Node& entry : entries) check_entry(key, entry);
  };
  switch (key.shape) {
    case Key::Shape::vector: return check_each(node.list(key.length));
    case Key::Shape::named: return check_each(node.table());
    case Key::Shape::points:
      for (const Node& point : node.list()) check_each(point.list(key.length));
      return;
    default:
      const bool is_list = key.shape != Key::Shape::single && node.kind == Node::Kind::list;
      return is_list ? check_each(node.children) : check_entry(key, node);
  }
}

void KeyReader::read_table(const Key& table, const Node& node) {
  const bool is_short = table.has_leading_key && node.kind != Node::Kind::table;
  if (!is_short) node.expect_keys(table.names());
  if (table.has_leading_key && (is_short || node.find(table.children.front().name) != nullptr))
    reset(table);
  return is_short ? read(table.children.front(), node) : read_entries(table, node);
}

void KeyReader::read_tables(const Key& list, const Node& node) {
  if (node.kind == Node::Kind::table)
    node.fail("this takes double brackets: [[" + list.name + "]]");
  for (const Node& table : node.list()) read_table(list.entry(list.count()), table);
}

void KeyReader::read(const Key& key, const Node& node) {
  if (key.entry) return read_tables(key, node);
  if (key.type == Key::Type::table) return read_table(key, node);
  check(key, node);
  key.set(node);
}

void KeyReader::read_entries(const Key& table, const Node& node) {
  for (const Key& key : table.children) {
    const bool is_due = key.is_needed && (needs_ == Needs::all || !key.has_value());
    const Node* value = is_due ? &node.require(key.name) : node.find(key.name);
    if (value == nullptr) continue;
    if (&key_for(table, key.name, *value) != &key) {
      reset(key);
      continue;
    }
    read(key, *value);
    if (key.afterwards) key.afterwards(*value, node);
  }
}

void KeyReader::check_formulas(const Variables& variables) const {
  for (const auto& formula : formulas_) {
    const Node& node = *formula.first;
    if (node.kind == Node::Kind::number) continue;
    at_node(node, [&] {
      const Program program = compile(node.characters, variables, formula.second);
      if (program.is_constant() && !std::isfinite(program.evaluate({})))
        throw InputError("the expression is not finite");
    });
  }
}

}  // namespace velia
