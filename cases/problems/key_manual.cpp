#include "cases/problems/key_manual.h"

#include <deque>

#include "cases/problems/short_keys.h"
#include "core/case/case_keys.h"
#include "core/run/declarations.h"
#include "io/case/key_tables.h"
#include "io/case/schema.h"

namespace velia {
namespace {

/// Keys, with the untouched values that they are bound to.
struct AllKeys {
  AllKeys() {
    // Only in 3D has a case all its sides.
    setup.geometry = Geometry::three_d;
    general = keys_of(setup);
    general.children.front().usual.characters =
        kGeometryNames.at(static_cast<int>(Case{}.geometry));
    events.children.push_back(keys_of_event(event, setup.dimensions()));
    solids.children.push_back(keys_of(solid, setup.dimensions()));
    for (int kind = 0; kind < std::ssize(kProblemNames); ++kind)
      problems[kProblemNames[kind]] = keys_of(given.emplace_back(static_cast<ProblemKind>(kind)));
    add_si_fluids(given.front(), in_si);
  }

  Case setup;
  Solid solid;
  WrittenEvent event;
  std::deque<ShortKeys> given;

  Key general;
  Key solids;
  Key events;
  std::map<std::string, Key> problems;
  Key in_si;
};

}  // namespace

std::string case_schema() {
  AllKeys keys;
  keys.general.children.push_back(keys.solids.children.front());
  keys.general.children.push_back(keys.events.children.front());
  for (auto& [name, problem] : keys.problems) {
    if (std::ranges::count(problem.names(), "diameter") == 0) continue;
    Key& fluids = problem.children.emplace_back(keys.in_si.children.front());
    // What is needed in SI is not where the table amends a case without units.
    for_each_key(fluids, [](Key& key) { key.is_needed = false; });
  }
  return json_schema(keys.general, keys.problems);
}

std::string with_key_tables(const std::string& reference) {
  const AllKeys keys;
  std::string modules;
  for (const Physics& physics : all_physics()) {
    if (physics.add_keys == nullptr) continue;
    modules += std::string("### ") + physics.title + "\n\n" +
               table_of_keys(keys.general, physics.title) + "\n";
  }
  return with_sections(reference, {{"short", table_of_keys(keys.problems)},
                                   {"si", table_of_keys(keys.in_si)},
                                   {"general", table_of_keys(keys.general)},
                                   {"modules", modules},
                                   {"solids", table_of_keys(keys.solids)},
                                   {"events", table_of_keys(keys.events)}});
}

}  // namespace velia
