#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/case/case_keys.h"
#include "core/run/declarations.h"
#include "io/case/case_file.h"

namespace velia {
namespace {

/// What a key has to print, if anything.
std::optional<Node> printed_value(const Key& key) {
  if (!key.is_printed || !key.has_value()) return std::nullopt;
  Node node = key.type == Key::Type::table ? Node{} : key.get();
  for (const Key& child : key.children) {
    const std::optional<Node> value = printed_value(child);
    if (!value) continue;
    // Of two alternatives, the first has a value even where the second was given.
    std::erase_if(node.children, [&](const Node& other) { return other.key == child.name; });
    node.children.push_back(*value);
  }
  if (key.type == Key::Type::table && node.children.empty()) return std::nullopt;
  if (key.has_leading_key && node.children.size() == 1) node = Node(node.children.front());
  node.key = key.name;
  return node;
}

std::string entry_text(const Node& entry) {
  if (entry.kind != Node::Kind::table) return entry.key + " = " + to_toml(entry);
  Words entries;
  for (const Node& child : entry.children) entries.push_back(entry_text(child));
  return fmt::format("{} = {{ {} }}", entry.key, fmt::join(entries, ", "));
}

std::string table_text(const std::string& heading, const Node& table) {
  std::string text = fmt::format("\n[{}]\n", heading);
  for (const Node& entry : table.children) text += entry_text(entry) + "\n";
  return text;
}

}  // namespace

std::string print_case(Case setup, const Words& left_out) {
  std::string text;
  const auto is_wanted = [&](const std::string& name) {
    return std::ranges::count(left_out, name) == 0;
  };
  for (const Key& key : keys_of(setup).children) {
    if (key.entry) {
      for (std::size_t n = 0; n < key.count(); ++n)
        text += table_text("[" + key.name + "]", printed_value(key.entry(n)).value_or(Node{}));
      continue;
    }
    const std::optional<Node> entry = is_wanted(key.name) ? printed_value(key) : std::nullopt;
    if (!entry) continue;
    text +=
        entry->kind == Node::Kind::table ? table_text(key.name, *entry) : entry_text(*entry) + "\n";
  }
  for (Solid& solid : setup.solids) {
    text +=
        table_text("[solid]", printed_value(keys_of(solid, setup.dimensions())).value_or(Node{}));
  }
  if (!is_wanted("event")) return text;
  for (const CaseEvent& event : setup.events) {
    WrittenEvent written{event, event.probe.value_or(Probe{})};
    text += table_text("[event]",
                       printed_value(keys_of_event(written, setup.dimensions())).value_or(Node{}));
  }
  return text;
}

}  // namespace velia
