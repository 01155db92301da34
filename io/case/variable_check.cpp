// Variables that are given a value in vain, most often by a misspelling.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/case/expression/spelling.h"
#include "io/case/case_file.h"

namespace velia {
namespace {

void gather_names(const Node& node, std::set<std::string>& names) {
  for (const std::string& name : names_in(node.characters)) names.insert(name);
  for (const Node& child : node.children) gather_names(child, names);
}

/// An event may set a variable only to have it in the series. So this names one only if it is like
/// a declared one that no event sets.
void warn_of_events(const Case& setup, const std::set<std::string>& read, Words& warnings) {
  constexpr std::size_t kShortestJudged = 4;
  Words never_set;
  for (const auto& variable : setup.variables) {
    const auto sets_it = [&](const CaseEvent& event) { return event.set.contains(variable.first); };
    if (std::ranges::none_of(setup.events, sets_it)) never_set.push_back(variable.first);
  }
  for (const CaseEvent& event : setup.events) {
    for (const auto& [name, formula] : event.set) {
      const std::string nearest = nearest_word(name, never_set);
      const bool is_alike =
          name.size() >= kShortestJudged || lower_case(name) == lower_case(nearest);
      if (nearest.empty() || !is_alike || read.contains(name) || setup.variables.contains(name))
        continue;
      warnings.push_back(
          fmt::format("an event sets '{}', which nothing declares or reads; did you mean '{}'?",
                      name, nearest));
    }
  }
}

}  // namespace

Words check_variables(const Case& setup, const Node& root) {
  const Node* table = root.find("variables");
  if (table == nullptr) return {};
  std::set<std::string> read;
  gather_names(root, read);
  Words declared;
  for (const Node& variable : table->children) {
    if (variable.origin != Node::Origin::added) declared.push_back(variable.key);
  }
  Words warnings;
  for (const Node& variable : table->children) {
    const auto is_set_by = [&](const CaseEvent& event) { return event.set.contains(variable.key); };
    if (variable.origin == Node::Origin::file || read.contains(variable.key) ||
        std::ranges::any_of(setup.events, is_set_by))
      continue;
    if (variable.origin == Node::Origin::added) {
      variable.fail("the case neither declares nor reads this variable" +
                    (declared.empty() ? "" : "; " + suggestion(variable.key, declared)));
    }
    warnings.push_back(fmt::format(
        "variables.{} is set, but no expression reads it, so it changes nothing", variable.key));
  }
  warn_of_events(setup, read, warnings);
  return warnings;
}

}  // namespace velia
