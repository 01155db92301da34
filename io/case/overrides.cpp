// Changing the keys of a document that has been read.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include "gpu/errors.h"
#include "io/case/slips.h"
#include "io/case/toml.h"

namespace velia {
namespace {

/// Unlike keys, the names of variables keep their case.
bool holds_variables(const Node& table) {
  const std::string key = lower_case(table.key);
  const bool is_in_event = lower_case(table.path).starts_with("event.");
  return key == "variables" || (is_in_event && (key == "measure" || key == "set"));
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
  if (holds_variables(parent)) {
    const auto found = std::ranges::find(parent.children, key, &Node::key);
    if (found != parent.children.end()) return *found;
  } else if (const Node* found = parent.find(key)) {
    return parent.children[found - parent.children.data()];
  }
  Node& child = parent.children.emplace_back();
  child.key = key;
  child.where = setter.where;
  child.origin = Node::Origin::added;
  return child;
}

/// `former` is what stood in the value's place, if anything.
void mark_as_set(Node& value, const Node* former, const std::string& where) {
  const bool is_new = former == nullptr || former->origin == Node::Origin::added;
  value.origin = is_new ? Node::Origin::added : Node::Origin::replaced;
  if (!where.empty()) value.where = where;
  for (Node& child : value.children) {
    const Node* twin = nullptr;
    for (std::size_t n = 0; !is_new && n < former->children.size(); ++n) {
      if (former->children[n].key == child.key) twin = &former->children[n];
    }
    mark_as_set(child, twin, where);
  }
}

}  // namespace

void set_key(Node& root, const std::string& path, Node value) {
  value.path = path;
  if (path.empty() || std::count(path.begin(), path.end(), '.') > kDeepestNesting)
    value.fail("this is no key");
  Node* place = &root;
  std::istringstream keys(path);
  for (std::string key; std::getline(keys, key, '.');) place = &child_for(*place, key, value);
  value.key = place->key;
  mark_as_set(value, place, std::string(value.where));
  *place = std::move(value);
  set_paths(root);
}

void override_key(Node& root, const std::string& assignment, const std::string& where) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos)
    throw InputError(fmt::format("{} {}: write KEY=VALUE", where, assignment));
  std::string path = without_invisibles(assignment.substr(0, equals));
  std::erase(path, ' ');
  Node value = parse_value(assignment.substr(equals + 1), fmt::format("{} {}", where, path));
  value.where = where;
  set_key(root, path, std::move(value));
}

}  // namespace velia
