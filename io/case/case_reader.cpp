#include <fmt/format.h>

#include <algorithm>

#include "core/case/case_keys.h"
#include "core/case/expression/compiler.h"
#include "core/run/declarations.h"
#include "core/run/step_limits.h"
#include "io/case/case_file.h"
#include "io/case/key_reader.h"

namespace velia {
namespace {

const std::vector<Node>& events_of(const Node& root) {
  static const std::vector<Node> kNone;
  const Node* events = root.find("event");
  if (events != nullptr && events->kind == Node::Kind::table)
    events->fail("an event takes double brackets: [[event]]");
  return events != nullptr ? events->list() : kNone;
}

std::string probe_name(const Case& setup, const Node& table) {
  const Node* node = table.find("name");
  if (node == nullptr) return fmt::format("probe{}", setup.events.size());
  const auto is_safe = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' || letter == '-';
  };
  constexpr std::size_t kLongest = 64;
  const std::string& name = node->text();
  if (name.empty() || name.size() > kLongest || !std::all_of(name.begin(), name.end(), is_safe)) {
    node->fail("this names a file: use up to 64 letters, digits, '_' and '-'");
  }
  for (const CaseEvent& other : setup.events) {
    if (other.probe && other.probe->name == name) node->fail("another probe has this name");
  }
  return name;
}

void check_inside(const Case& setup, const Node& point) {
  constexpr double kRounding = 1e-9;
  for (int axis = 0; axis < setup.dimensions(); ++axis) {
    const double share =
        (point.children[axis].value - setup.domain.origin[axis]) / setup.domain.size[axis];
    if (share < -kRounding || share > 1 + kRounding) point.fail("this point is outside the domain");
  }
}

Probe probe_of(const Case& setup, const WrittenEvent& written, const Node& table) {
  Probe probe{probe_name(setup, table), written.probe.points};
  if (const Node* points = table.find("points")) {
    if (table.children.size() > (table.find("name") != nullptr ? 2 : 1))
      points->fail("give either points or a line (from, to, count)");
    for (const Node& point : points->children) check_inside(setup, point);
    if (probe.points.empty()) points->fail("the list is empty");
    return probe;
  }
  for (const char* end : {"from", "to"}) check_inside(setup, table.require(end));
  const int last = written.count - 1;
  for (int n = 0; n <= last; ++n)
    probe.points.push_back(written.from +
                           (static_cast<double>(n) / last) * (written.to - written.from));
  return probe;
}

CaseEvent read_event(KeyReader& reader, const Case& setup, const Node& table) {
  constexpr std::size_t kMostEvents = 100;
  if (setup.events.size() == kMostEvents)
    table.fail(fmt::format("a case may have {} events at most", kMostEvents));
  WrittenEvent written;
  reader.read(keys_of_event(written, setup.dimensions()), table);
  CaseEvent& event = written.event;
  const Timing& timing = event.timing;
  if (timing.every == 0 && timing.every_steps == 0 && timing.at.empty() && timing.when.empty())
    table.fail("an event needs a schedule: every, every_steps, at or when");
  if (const Node* probe = table.find("probe")) event.probe = probe_of(setup, written, *probe);
  if (table.find("do") == nullptr && event.measure.empty() && event.set.empty() && !event.probe)
    table.fail("an event needs something to do: do, measure, set or probe");
  return event;
}

void declare_names(const Node& root, Variables& variables) {
  const auto declare_all = [&](const Node* table) {
    if (table == nullptr) return;
    for (const Node& entry : table->table()) at_node(entry, [&] { variables.declare(entry.key); });
  };
  declare_all(root.find("variables"));
  for (const Node& table : events_of(root)) {
    declare_all(table.find("measure"));
    declare_all(table.find("set"));
  }
}

Case read_over(const Case& base, const Node& root, KeyReader::Needs needs, SolidFiles files) {
  Case setup = base;
  KeyReader reader(needs);
  reader.read_entries(keys_of(setup), root);
  read_solids(reader, root, files, setup);
  for (const Node& table : events_of(root))
    setup.events.push_back(read_event(reader, setup, table));
  // The document's own names are declared apart, so that a bad one has its place.
  Case unnamed = setup;
  unnamed.variables = base.variables;
  unnamed.events = base.events;
  Variables variables = variables_of(unnamed);
  declare_names(root, variables);
  reader.check_formulas(variables);
  return setup;
}

void complete(Case& setup) {
  const Variables variables = variables_of(setup);
  for (const Physics& physics : all_physics()) {
    if (physics.complete != nullptr) physics.complete(setup, variables);
  }
}

bool lets_gas_in(const Case& setup) {
  const Variables variables = variables_of(setup);
  return std::ranges::any_of(setup.boundary, [&](const Boundary& side) {
    if (side.gas.empty()) return false;
    const Program gas = compile(side.gas, variables, Scope::position);
    return !gas.is_constant() || gas.evaluate({}) > 0;
  });
}

}  // namespace

Words general_key_names() {
  Case setup;
  Words names = keys_of(setup).names();
  names.insert(names.end(), {"solid", "event"});
  return names;
}

Case amend_case(const Case& setup, const Node& root, const std::optional<Units>& units) {
  Case amended = read_over(setup, root, KeyReader::Needs::unset, SolidFiles::read);
  for (const Physics& physics : all_physics()) {
    if (units && physics.rescale != nullptr) physics.rescale(amended, *units);
  }
  complete(amended);
  return amended;
}

Case read_general_case(const Node& root, SolidFiles files) {
  root.expect_keys(general_key_names());
  Case base;
  if (const Node* node = root.find("geometry"))
    base.geometry = static_cast<Geometry>(node->choice(kGeometryNames));
  const Node* origin = root.require("domain").find("origin");
  const bool on_axis = origin == nullptr || origin->list(base.dimensions())[1].number() == 0;
  if (base.geometry == Geometry::axisymmetric && on_axis)
    base.boundary[2].type = BoundaryType::axis;
  Case setup = read_over(base, root, KeyReader::Needs::all, files);

  if (const Node& fluids = root.require("fluids"); fluids.find("gas") == nullptr) {
    if (setup.initial.gas != Case::Initial{}.gas)
      fluids.fail("the key 'gas' is missing, and initial.gas puts gas in the domain");
    if (lets_gas_in(setup)) fluids.fail("the key 'gas' is missing, and a side lets gas in");
    Key keys = keys_of(setup);
    for_each_pair(keys_of_fluid(keys, kGas), keys_of_fluid(keys, kLiquid),
                  [](Key& gas, const Key& liquid) { gas.set(liquid.get()); });
  }
  complete(setup);
  if (setup.time.steady > 0 && setup.time.steady_window == 0)
    setup.time.steady_window = first_window(setup);
  check_case(setup, root);
  return setup;
}

}  // namespace velia
