#include <fmt/format.h>

#include <algorithm>

#include "amr/layout.h"
#include "core/case/expression/compiler.h"
#include "core/run/time_step.h"
#include "gpu/errors.h"
#include "io/case/case_file.h"
#include "io/case/case_keys.h"

namespace velia {
namespace {

class CaseReader {
 public:
  explicit CaseReader(Case base) : setup_(std::move(base)), variables_(setup_) {}

  Case read(const Node& root) {
    declare_names(root);
    using Part = void (CaseReader::*)(const Node&);
    const std::vector<std::pair<std::string, Part>> parts{
        {"domain", &CaseReader::domain},   {"fluids", &CaseReader::fluids},
        {"heat", &CaseReader::heat},       {"phase_change", &CaseReader::phase_change},
        {"initial", &CaseReader::initial}, {"mesh", &CaseReader::mesh},
        {"frame", &CaseReader::frame},     {"time", &CaseReader::time},
        {"solver", &CaseReader::solver},   {"output", &CaseReader::output}};
    for (const auto& [name, part] : parts) {
      const Node* table = root.find(name);
      if (table == nullptr) continue;
      table->expect_keys(kCaseKeys.at(name));
      (this->*part)(*table);
    }
    if (const Node* table = root.find("boundary")) boundary(*table);
    for (const Node& table : events_of(root)) setup_.events.push_back(event(table));
    return setup_;
  }

 private:
  static const std::vector<Node>& events_of(const Node& root) {
    static const std::vector<Node> kNone;
    const Node* events = root.find("event");
    if (events != nullptr && events->kind == Node::Kind::table)
      events->fail("an event takes double brackets: [[event]]");
    return events != nullptr ? events->list() : kNone;
  }

  /// Runs `action`, and gives any InputError the node's place.
  template <class Action>
  static void at(const Node& node, const Action& action) {
    try {
      action();
    } catch (const InputError& error) {
      node.fail(error.what());
    }
  }

  void declare_names(const Node& root) {
    const auto declare_all = [&](const Node* table) {
      if (table == nullptr) return;
      for (const Node& entry : table->table()) at(entry, [&] { variables_.declare(entry.key); });
    };
    declare_all(root.find("variables"));
    for (const Node& table : events_of(root)) {
      declare_all(table.find("measure"));
      declare_all(table.find("set"));
    }
    if (const Node* table = root.find("variables")) {
      for (const Node& entry : table->table()) setup_.variables[entry.key] = entry.number();
    }
  }

  [[nodiscard]] Formula formula(const Node& node, Scope scope) const {
    Formula text = node.kind == Node::Kind::number ? fmt::format("{}", node.number()) : node.text();
    at(node, [&] {
      const Program program = compile(text, variables_, scope);
      if (program.is_constant() && !std::isfinite(program.evaluate({})))
        throw InputError("the expression is not finite");
    });
    return text;
  }

  [[nodiscard]] VectorFormula formulas(const Node& node, Scope scope) const {
    VectorFormula result{"0", "0", "0"};
    for (int axis = 0; axis < setup_.dimensions(); ++axis)
      result.at(axis) = formula(node.list(setup_.dimensions())[axis], scope);
    return result;
  }

  [[nodiscard]] Point<3> point(const Node& node,
                               double (Node::*entry)() const = &Node::number) const {
    Point<3> result{};
    for (int axis = 0; axis < setup_.dimensions(); ++axis)
      result[axis] = (node.list(setup_.dimensions())[axis].*entry)();
    return result;
  }

  void domain(const Node& table) {
    if (const Node* node = table.find("size")) setup_.domain.size = point(*node, &Node::positive);
    if (const Node* node = table.find("origin")) setup_.domain.origin = point(*node);
  }

  static void fluid(const Node& table, Fluid& properties) {
    table.expect_keys(kCaseKeys.at("fluid"));
    if (const Node* node = table.find("density")) properties.density = node->non_negative();
    if (const Node* node = table.find("viscosity")) properties.viscosity = node->non_negative();
    if (const Node* node = table.find("conductivity")) properties.conductivity = node->positive();
    if (const Node* node = table.find("heat_capacity")) properties.heat_capacity = node->positive();
    if (const Node* node = table.find("expansion")) properties.expansion = node->number();
  }

  void fluids(const Node& table) {
    Case::Fluids& fluids = setup_.fluids;
    if (const Node* node = table.find("liquid")) fluid(*node, fluids.liquid);
    if (const Node* node = table.find("gas")) fluid(*node, fluids.gas);
    if (const Node* node = table.find("surface_tension")) {
      const bool varies = node->kind == Node::Kind::text;
      fluids.tension_formula = varies ? formula(*node, Scope::surface) : "";
      fluids.surface_tension = varies ? 0.0 : node->non_negative();
    }
    if (const Node* node = table.find("interface"))
      fluids.holds_interface = node->choice(kInterfaceNames) == 1;
    if (const Node* node = table.find("gravity")) fluids.gravity = point(*node);
    if (const Node* node = table.find("force")) fluids.force = formulas(*node, Scope::mixture);
    if (const Node* node = table.find("viscosity_mean"))
      fluids.viscosity_mean = static_cast<ViscosityMean>(node->choice(kViscosityMeanNames));
  }

  void heat(const Node& table) {
    Case::Heat& heat = setup_.heat;
    if (const Node* node = table.find("reference_temperature"))
      heat.reference_temperature = node->number();
    if (const Node* node = table.find("nusselt_length")) heat.nusselt_length = node->positive();
    if (const Node* node = table.find("nusselt_temperature"))
      heat.nusselt_temperature = formula(*node, Scope::global);
  }

  void phase_change(const Node& table) { read_phase_change(table, setup_); }

  void side_surface(const Node& table, Boundary& boundary) const {
    constexpr double kLeastAngle =
        15;  // Below this, columns along the wall no longer reach the interface.
    if (const Node* node = table.find("contact_angle"))
      boundary.contact_angle = node->between(kLeastAngle, 180 - kLeastAngle);
    if (table.find("temperature") != nullptr || table.find("heat_flux") != nullptr)
      boundary.temperature = boundary.heat_flux = "";
    if (const Node* node = table.find("temperature"))
      boundary.temperature = formula(*node, Scope::position);
    if (const Node* node = table.find("heat_flux"))
      boundary.heat_flux = formula(*node, Scope::position);
    if (const Node* node = table.find("air_fraction"))
      boundary.air_fraction = formula(*node, Scope::position);
    if (const Node* node = table.find("wall_thickness")) boundary.wall_thickness = node->positive();
    if (const Node* node = table.find("wall_conductivity"))
      boundary.wall_conductivity = node->positive();
  }

  void side(const Node& node, Boundary& boundary) const {
    const bool is_table = node.kind == Node::Kind::table;
    if (is_table) node.expect_keys(kCaseKeys.at("side"));
    if (const Node* type = is_table ? node.find("type") : &node)
      boundary = {static_cast<BoundaryType>(type->choice(kBoundaryNames))};
    if (is_table) side_surface(node, boundary);
    const Node* velocity = is_table ? node.find("velocity") : nullptr;
    if (velocity == nullptr) return;
    if (boundary.type != BoundaryType::wall && boundary.type != BoundaryType::velocity) {
      velocity->fail("only a side of type \"wall\" or \"velocity\" takes a velocity");
    }
    boundary.velocity = formulas(*velocity, Scope::position);
  }

  void boundary(const Node& table) {
    table.expect_keys({kSideNames.begin(), kSideNames.begin() + 2L * setup_.dimensions()});
    for (std::size_t number = 0; number < kSideNames.size(); ++number) {
      if (const Node* node = table.find(kSideNames[number]))
        side(*node, setup_.boundary.at(number));
    }
  }

  void initial(const Node& table) {
    if (const Node* node = table.find("gas")) setup_.initial.gas = formula(*node, Scope::position);
    if (const Node* node = table.find("velocity"))
      setup_.initial.velocity = formulas(*node, Scope::position);
    if (const Node* node = table.find("temperature"))
      setup_.initial.temperature = formula(*node, Scope::position);
    if (const Node* node = table.find("air_fraction"))
      setup_.initial.air_fraction = formula(*node, Scope::position);
  }

  void mesh(const Node& table) {
    Case::Mesh& mesh = setup_.mesh;
    if (const Node* node = table.find("finest")) mesh.finest = node->positive();
    if (const Node* node = table.find("coarsest")) mesh.coarsest = node->positive_or_infinite();
    if (const Node* node = table.find("velocity_error"))
      mesh.velocity_error = node->positive_or_infinite();
    if (const Node* node = table.find("temperature_error"))
      mesh.temperature_error = node->positive_or_infinite();
    if (const Node* node = table.find("cell_size"))
      mesh.cell_size = formula(*node, Scope::position);
    if (const Node* node = table.find("sequence"))
      mesh.sequence = static_cast<int>(node->whole(1, kMostLevels));
    if (const Node* node = table.find("target_error")) mesh.target_error = read_target_error(*node);
  }

  void frame(const Node& table) {
    if (const Node* node = table.find("follow"))
      setup_.frame.follow = static_cast<Follow>(node->choice(kFollowNames));
  }

  void time(const Node& table) {
    constexpr double kLargestCourant = 0.75;
    Case::Time& time = setup_.time;
    if (const Node* node = table.find("end")) {
      time.end = node->value == 0 ? node->number() : node->positive_or_infinite();
      time.steady = std::isfinite(time.end) ? 0 : time.steady;  // A given end is run to.
    }
    if (const Node* node = table.find("steady")) time.steady = node->between(0, 1);
    if (const Node* node = table.find("steady_window")) time.steady_window = node->positive();
    if (const Node* node = table.find("patience")) time.patience = node->positive_or_infinite();
    if (const Node* node = table.find("watch")) time.watch = formula(*node, Scope::global);
    if (const Node* node = table.find("accuracy")) time.accuracy = node->between(1e-5, 0.5);
    if (const Node* node = table.find("cfl")) time.cfl = node->between(1e-6, kLargestCourant);
    if (const Node* node = table.find("max_dt")) time.max_dt = node->positive_or_infinite();
    if (const Node* node = table.find("resolve_waves")) time.resolve_waves = node->boolean();
    if (const Node* node = table.find("max_steps")) time.max_steps = node->whole(0);
  }

  void solver(const Node& table) {
    if (const Node* node = table.find("tolerance"))
      setup_.solver.tolerance = node->between(1e-16, 0.1);
    if (const Node* node = table.find("momentum_advection"))
      setup_.solver.momentum_advection = node->boolean();
    if (const Node* node = table.find("return_fragments"))
      setup_.solver.return_fragments = node->boolean();
  }

  void output(const Node& table) {
    if (const Node* node = table.find("refresh_seconds"))
      setup_.output.refresh_seconds = node->non_negative();
    if (const Node* node = table.find("bubbles_every_steps"))
      setup_.output.bubbles_every_steps = node->whole(0);
  }

  [[nodiscard]] Timing timing(const Node& table) const {
    Timing timing;
    if (const Node* node = table.find("every")) timing.every = node->positive();
    if (const Node* node = table.find("every_steps")) timing.every_steps = node->whole(1);
    if (const Node* node = table.find("at")) {
      for (const Node& time : node->kind == Node::Kind::list ? node->children : std::vector{*node})
        timing.at.push_back(time.non_negative());
    }
    if (const Node* node = table.find("when")) timing.when = formula(*node, Scope::global);
    if (timing.every == 0 && timing.every_steps == 0 && timing.at.empty() && timing.when.empty()) {
      table.fail("an event needs a schedule: every, every_steps, at or when");
    }
    return timing;
  }

  [[nodiscard]] std::string probe_name(const Node& table) const {
    const Node* node = table.find("name");
    if (node == nullptr) return fmt::format("probe{}", setup_.events.size());
    const auto is_safe = [](char letter) {
      return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' ||
             letter == '-';
    };
    constexpr std::size_t kLongest = 64;
    const std::string& name = node->text();
    if (name.empty() || name.size() > kLongest || !std::all_of(name.begin(), name.end(), is_safe)) {
      node->fail("this names a file: use up to 64 letters, digits, '_' and '-'");
    }
    for (const CaseEvent& other : setup_.events) {
      if (other.probe && other.probe->name == name) node->fail("another probe has this name");
    }
    return name;
  }

  [[nodiscard]] Point<3> point_inside(const Node& node) const {
    constexpr double kRounding = 1e-9;
    const Point<3> place = point(node);
    for (int axis = 0; axis < setup_.dimensions(); ++axis) {
      const double share = (place[axis] - setup_.domain.origin[axis]) / setup_.domain.size[axis];
      if (share < -kRounding || share > 1 + kRounding)
        node.fail("this point is outside the domain");
    }
    return place;
  }

  [[nodiscard]] Probe probe(const Node& table) const {
    constexpr int kMostPoints = 10000;
    constexpr int kUsualPoints = 101;
    table.expect_keys(kCaseKeys.at("probe"));
    Probe probe{probe_name(table), {}};
    if (const Node* points = table.find("points")) {
      if (table.children.size() > (table.find("name") != nullptr ? 2 : 1))
        points->fail("give either points or a line (from, to, count)");
      for (const Node& node : points->list()) probe.points.push_back(point_inside(node));
      if (probe.points.empty()) points->fail("the list is empty");
      return probe;
    }
    const Point<3> from = point_inside(table.require("from"));
    const Point<3> to = point_inside(table.require("to"));
    const Node* count = table.find("count");
    const auto last =
        static_cast<int>(count != nullptr ? count->whole(2, kMostPoints) : kUsualPoints) - 1;
    for (int n = 0; n <= last; ++n)
      probe.points.push_back(from + (static_cast<double>(n) / last) * (to - from));
    return probe;
  }

  [[nodiscard]] CaseEvent event(const Node& table) const {
    constexpr std::size_t kMostEvents = 100;
    table.expect_keys(kCaseKeys.at("event"));
    if (setup_.events.size() == kMostEvents)
      table.fail(fmt::format("a case may have {} events at most", kMostEvents));
    CaseEvent event;
    event.timing = timing(table);
    if (const Node* node = table.find("do"))
      event.action = static_cast<Action>(node->choice(kActionNames));
    if (const Node* node = table.find("measure")) {
      for (const Node& entry : node->table())
        event.measure[entry.key] = formula(entry, Scope::fields);
    }
    if (const Node* node = table.find("set")) {
      for (const Node& entry : node->table()) event.set[entry.key] = formula(entry, Scope::global);
    }
    if (const Node* node = table.find("probe")) event.probe = probe(*node);
    if (table.find("do") == nullptr && event.measure.empty() && event.set.empty() && !event.probe) {
      table.fail("an event needs something to do: do, measure, set or probe");
    }
    return event;
  }

  Case setup_;
  Variables variables_;
};

}  // namespace

double read_target_error(const Node& node) {
  // The solver's tolerances leave about a tenth of this.
  constexpr double kLeast = 2e-4;
  return node.between(kLeast, 0.5);
}

Case amend_case(Case setup, const Node& root) {
  // Whether there is heat decides which names the expressions know.
  const Node* initial = root.find("initial");
  if (initial != nullptr && initial->find("temperature") != nullptr)
    setup.initial.temperature = "0";
  return CaseReader(std::move(setup)).read(root);
}

Case read_general_case(const Node& root) {
  root.expect_keys(kCaseKeys.at("top"));
  Case base;
  if (const Node* node = root.find("geometry"))
    base.geometry = static_cast<Geometry>(node->choice(kGeometryNames));
  const Node& domain = root.require("domain");
  const Node* origin = domain.find("origin");
  const bool on_axis = origin == nullptr || origin->list(base.dimensions())[1].number() == 0;
  if (base.geometry == Geometry::axisymmetric && on_axis)
    base.boundary[2].type = BoundaryType::axis;
  Case setup = amend_case(base, root);

  std::ignore = domain.require("size");
  std::ignore = root.require("mesh").require("finest");
  const Node& fluids = root.require("fluids");
  std::ignore = fluids.require("liquid").require("density");
  if (const Node* gas = fluids.find("gas")) {
    std::ignore = gas->require("density");
  } else if (setup.initial.gas != Case::Initial{}.gas) {
    fluids.fail("the key 'gas' is missing, and initial.gas puts gas in the domain");
  } else {
    setup.fluids.gas = setup.fluids.liquid;
  }
  if (setup.time.steady > 0 && setup.time.steady_window == 0)
    setup.time.steady_window = natural_time(setup);
  check_case(setup, root);
  return setup;
}

}  // namespace velia
