// Contact lines that are pinned, or slowed by what the mesh does not resolve.
//
// The line's foot on the wall is a state of its own. The interface in the first row lies half a
// cell from the wall, so the liquid's lead at the foot over it is (h / 2) cot(angle). A step first
// leaves the foot where it is. If the wall cannot hold the angle that results, the foot moves until
// it can: at once, or as fast as Cox's law lets it. That is solved for, so it is stable at any
// step, and an edge between two angles holds the foot within a cell.
#include "amr/loops.h"
#include "core/physics/contact_line/account.h"
#include "core/physics/contact_line/keys.h"
#include "core/physics/module_kind.h"
#include "core/vof/cox.h"

namespace velia::VELIA_BACKEND {
namespace {

constexpr double kFlattest = kLeastAngle * kDegree;
constexpr double kSteepest = kStraightAngle - kFlattest;

struct Limits {
  double receding;
  double advancing;
};

template <int Dim>
struct Wall {
  Edge edge;
  Expression receding;
  Expression advancing;
  bool has_rim;
  Expression gas;
  Vec<Expression, Dim> velocity;
  Point<Dim> frame;
  CoxLaw law;
  double logarithm;  ///< Of Cox's outer length over the inner one, or zero.
  double tension;
  double interval;

  [[nodiscard]] VELIA_DEVICE double speed_at(const Point<Dim>& place, int axis) const {
    return along(velocity, axis).at(place) - along(frame, axis);
  }

  [[nodiscard]] VELIA_DEVICE Limits given_at(const Point<Dim>& place) const {
    return {kDegree * receding.at(place), kDegree * advancing.at(place)};
  }

  [[nodiscard]] VELIA_DEVICE bool is_hole(const Point<Dim>& place) const {
    return has_rim && edge.outward() * speed_at(place, edge.axis()) < 0;
  }

  /// A hole is wetted by the fluid that comes out of it, which holds a line at its rim.
  [[nodiscard]] VELIA_DEVICE Limits limits_at(const Point<Dim>& place) const {
    if (is_hole(place)) {
      const double angle = gas.at(place) > 0 ? kSteepest : kFlattest;
      return {angle, angle};
    }
    const Limits given = given_at(place);
    const double most = clamped(given.advancing, kFlattest, kSteepest);
    return {clamped(given.receding, kFlattest, most), most};
  }
};

/// The line where it crosses a column of cells along the wall.
template <int Dim>
struct Crossing {
  int axis;
  Point<Dim> normal;  ///< Within the wall, towards the liquid.
  Point<Dim> place;   ///< On the wall, below the interface in the first row.
  double lead;        ///< The sum over the column, if the foot has stayed on the mesh.
  double mixing;      ///< The sum of `mixing_of`.
  double rise;        ///< Of the gas fraction, from one end to the other.
};

/// A cell's weight in carrying its column's lead. An interface that lies on a face counts too.
template <int Dim>
VELIA_DEVICE double mixing_of(const CellView<double>& fraction, const Cell<Dim>& cell, int axis) {
  constexpr double kOnFace = 1e-6;
  const auto at = [&](int steps) { return fraction[address_of(cell.moved(axis, steps))]; };
  return at(0) * (1 - at(0)) + kOnFace * std::abs(at(1) - at(-1));
}

/// Minus the gradient of the gas fraction within the wall, from two cells each way.
template <int Dim>
VELIA_DEVICE Point<Dim> towards_liquid(const CellView<double>& fraction, const Cell<Dim>& cell,
                                       int wall_axis) {
  constexpr int kSpan = 5;
  constexpr int kCells = power(kSpan, Dim - 1);
  Point<Dim> normal{};
  VELIA_KEEP_ROLLED
  for (int n = 0; n < kCells; ++n) {
    const Index<Dim> offset =
        with(unravel_layer<Dim>(n, kSpan, wall_axis) - Index<Dim>::filled(kSpan / 2), wall_axis, 0);
    const int distance = dot(offset, offset);
    const double rise =
        fraction.read(*cell.site, cell.index() + offset) - fraction[address_of(cell)];
    unrolled<Dim>([&](int axis) {
      normal[axis] -= offset[axis] * rise * cell.inverse_spacing(axis) / (1 + square(distance));
    });
  }
  return normal;
}

template <int Dim>
struct FirstRow {
  TreeView<Dim> tree;
  CellView<double> fraction;
  CellView<double> earlier;
  CellView<double> lead;

  /// Of a cell, if the foot has stayed on the mesh.
  [[nodiscard]] VELIA_DEVICE double kept_lead(int address) const {
    return lead[address] + fraction[address] - earlier[address];
  }

  /// The column ends where the fraction turns back, at another line.
  [[nodiscard]] VELIA_DEVICE Crossing<Dim> crossing(const Cell<Dim>& cell, const Edge edge,
                                                    const Point<Dim>& normal) const {
    constexpr int kReach = 4;
    constexpr double kTurn = 0.05;
    int axis = edge.axis() == 0 ? 1 : 0;
    for (int other = 1; other < Dim; ++other) {
      if (std::abs(along(normal, other)) > std::abs(along(normal, axis))) axis = other;
    }
    const int up = along(normal, axis) > 0 ? 1 : -1;
    const int own = address_of(cell);
    Crossing<Dim> found{axis,
                        (1 / greater(norm(normal), 1e-100)) * normal,
                        {},
                        kept_lead(own),
                        mixing_of(fraction, cell, axis),
                        0};
    double height = fraction[own] - 0.5;
    VELIA_KEEP_ROLLED
    for (int sense = -1; sense <= 1; sense += 2) {
      double last = fraction[own];
      VELIA_KEEP_ROLLED
      for (int n = 1; n <= kReach; ++n) {
        const Cell<Dim> next = cell.moved(axis, sense * up * n);
        const int address = address_of(next);
        if (!tree.tiles[address / kTileCells].is_real() ||
            sense * (fraction[address] - last) > kTurn)
          break;
        last = fraction[address];
        height += sense > 0 ? last : last - 1;
        found.lead += kept_lead(address);
        found.mixing += n < kReach ? mixing_of(fraction, next, axis) : last * (1 - last);
      }
      found.rise -= sense * last;
    }
    found.place = shifted(edge.face(cell).centre(), axis, up * height * cell.spacing(axis));
    return found;
  }
};

struct Foot {
  double cotangent;
  bool is_pinned;
  bool leaves_film;
};

/// `pinned` is the cotangent that leaves the foot in its place on the wall.
template <int Dim>
VELIA_DEVICE_COLD Foot settle_foot(const Wall<Dim> wall, const Crossing<Dim> line, double pinned,
                                   double half_cell) {
  constexpr int kHalvings = 32;
  constexpr double kSquare = 1e-30;  // The cotangent of a right angle, since zero means no line.
  // Positive if the wall cannot hold so large an angle, and negative if not so small a one.
  const auto excess = [&](double angle) {
    const double cotangent = 1 / std::tan(angle);
    const Limits limits = wall.limits_at(line.place - (cotangent * half_cell) * line.normal);
    const double held = clamped(angle, limits.receding, limits.advancing);
    const double advance = (cotangent - pinned) * half_cell;
    if (held == angle) return -advance;
    if (wall.logarithm == 0) return angle - held;
    return wall.interval * wall.tension * wall.law.integral(held, angle) / wall.logarithm - advance;
  };
  const double kept = std::atan2(1.0, pinned);
  const Limits limits = wall.limits_at(line.place - (pinned * half_cell) * line.normal);
  if (kept > limits.receding && kept < limits.advancing)
    return {pinned == 0 ? kSquare : pinned, true, false};
  double angle = kStraightAngle / 2;
  double step = angle - kFlattest;
  VELIA_KEEP_ROLLED
  for (int n = 0; n < kHalvings; ++n) {
    step /= 2;
    angle += excess(angle) > 0 ? -step : step;
  }
  const bool is_at_end = angle < kFlattest + 2 * step || angle > kSteepest - 2 * step;
  const bool is_given = angle >= limits.receding - 2 * step && angle <= limits.advancing + 2 * step;
  return {1 / std::tan(angle), false, wall.logarithm > 0 && is_at_end && !is_given};
}

/// What a cell of the first row keeps of the line near it.
struct Contact {
  double cotangent;
  double lead;
  bool leaves_film;
  bool has_bad_angle;
};

template <int Dim>
VELIA_DEVICE Contact contact_in(const Wall<Dim>& wall, const FirstRow<Dim>& row,
                                const Cell<Dim>& cell) {
  // A column that spans less than this holds a film or a wisp, and no line.
  constexpr double kLeastRise = 0.25;
  // Nor does a lens over a hole, until it is thick enough for heights along the side.
  constexpr double kLeastRiseInHole = 0.9;
  const Edge edge = wall.edge;
  const int own = address_of(cell);
  const Point<Dim> normal = towards_liquid(row.fraction, cell, edge.axis());
  if (norm(normal) == 0 && !is_mixed(row.fraction[own])) return {};
  const Point<Dim> place = edge.face(cell).centre();
  const bool is_hole = wall.is_hole(place);
  const double entering = is_hole && wall.gas.at(place) > 0 ? -1 : 1;
  const Contact lens{entering * kFlat, 0, false, false};
  const Crossing<Dim> line = row.crossing(cell, edge, normal);
  if (is_hole &&
      lesser(line.rise, row.crossing(edge.inward(cell, 1), edge, normal).rise) < kLeastRiseInHole)
    return lens;
  if (line.rise < kLeastRise) {
    const Limits limits = wall.limits_at(place);
    return {1 / std::tan(clamped(kStraightAngle / 2, limits.receding, limits.advancing)), 0, false,
            false};
  }
  const double half_cell = cell.spacing(edge.axis()) / 2;
  const double per_lead =
      std::abs(along(line.normal, line.axis)) * cell.spacing(line.axis) / half_cell;
  double carried = 0;
  VELIA_KEEP_ROLLED
  for (int axis = 0; axis < Dim; ++axis) {
    if (axis != edge.axis())
      carried -= wall.interval * wall.speed_at(line.place, axis) * along(line.normal, axis);
  }
  const Foot foot = settle_foot(wall, line, per_lead * line.lead + carried / half_cell, half_cell);
  // Below 45 degrees the heights that stand on the hole are the better ones.
  if (is_hole && entering * foot.cotangent > 1) return lens;
  // A foot that stays keeps its cells' values to the bit, so it cannot creep.
  const double share = mixing_of(row.fraction, cell, line.axis) / greater(line.mixing, 1e-100);
  const double lead =
      foot.is_pinned && carried == 0 ? row.kept_lead(own) : share * foot.cotangent / per_lead;
  const Limits given = wall.given_at(line.place);
  const bool is_allowed = given.receding >= kFlattest && given.receding <= given.advancing &&
                          given.advancing <= (180 - kLeastAngle) * kDegree;
  return {foot.cotangent, lead, foot.leaves_film && is_mixed(row.fraction[own]), !is_allowed};
}

/// Sets each cell's cotangent, and leaves its new lead in `next_lead`.
template <int Dim>
void move_feet(const Tree<Dim>& tree, const Wall<Dim> wall, const FirstRow<Dim> row,
               const CellView<double> cotangent, const CellView<double> next_lead,
               LineTroubles* troubles) {
  using Counts = Tally<2, 0>;
  reduce_edge_cells<Counts>(
      tree, tree.finest(), wall.edge, "move contact line",
      [=] VELIA_KERNEL(int n, const Cell<Dim>& cell, Counts& tally) {
        const Contact contact = contact_in(wall, row, cell);
        cotangent[address_of(cell)] = contact.cotangent;
        next_lead[address_of(cell)] = contact.lead;
        tally.add(0, n, contact.leaves_film ? 1 : 0);
        tally.add(1, n, contact.has_bad_angle ? 1 : 0);
      },
      [=] VELIA_KERNEL(const Counts::Result& totals) {
        *troubles = {totals.sum(0), totals.sum(1)};
      });
}

template <int Dim>
void copy_on_side(const Tree<Dim>& tree, const Edge edge, const CellView<double> from,
                  const CellView<double> to) {
  for_each_edge_cell(
      tree, tree.finest(), edge, "keep contact line",
      [=] VELIA_KERNEL(const Cell<Dim>& cell) { to[address_of(cell)] = from[address_of(cell)]; });
}

/// The starting shape goes on straight from its first two rows to the wall.
template <int Dim>
void place_feet(const Tree<Dim>& tree, const Edge edge, const CellView<double> fraction,
                const CellView<double> lead) {
  for_each_edge_cell(
      tree, tree.finest(), edge, "place contact line", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        lead[address_of(cell)] =
            (fraction[address_of(edge.inward(cell, 1))] - fraction[address_of(cell)]) / 2;
      });
}

template <int Dim>
class ContactLines final : public Module<Dim>, public ContactLineAccount {
 public:
  explicit ContactLines(Flow<Dim>& flow) : flow_(flow), on_device_(flow.readings.add(tried)) {
    Interface<Dim>& interface = flow.interface;
    for (int side = 0; side < 2 * Dim; ++side) {
      if (!has_local_angles(flow.setup, side)) continue;
      edges_.push_back({side});
      angles_.at(side) = angles_of(flow.setup, side);
      interface.angled_sides |= 1U << side;
      interface.local_sides |= 1U << side;
      interface.local_cotangents[side / 2] = &flow.field(cotangent_field(side / 2)).parts[0].value;
    }
    flow.floats = {};  // A contact line may pull along its side.
  }

  void start() override {
    for (const Edge edge : edges_) {
      place_feet(flow_.tree, edge, flow_.interface.fraction.view(), lead_of(edge));
      fill_field(flow_, flow_.field(lead_field(edge.axis())), &Field::Part::value);
    }
  }

  void transport(const Step& step) override {
    const Phase phase(flow_.tree.queue(), "interface");
    Interface<Dim>& interface = flow_.interface;
    for (const Edge edge : edges_) {
      const FirstRow<Dim> row{flow_.tree.view(), interface.fraction.view(),
                              interface.earlier.view(), lead_of(edge)};
      move_feet(flow_.tree, wall_of(edge, step), row,
                interface.local_cotangents[edge.axis()]->view(), interface.scratch.view(),
                &on_device_->items[edge.side]);
      copy_on_side(flow_.tree, edge, interface.scratch.view(), row.lead);
    }
  }

 private:
  [[nodiscard]] CellView<double> lead_of(const Edge edge) const {
    return flow_.field(lead_field(edge.axis())).view();
  }

  [[nodiscard]] Wall<Dim> wall_of(const Edge edge, const Step& step) const {
    const Case& setup = flow_.setup;
    const Boundary& boundary = setup.boundary.at(edge.side);
    const auto load = [&](const Formula& text) {
      return flow_.library.load(text, Scope::position);
    };
    const bool is_rim = has_rim(setup, edge.side);
    const CoxLaw law{setup.fluids.liquid.viscosity, setup.fluids.gas.viscosity};
    // The mesh has the friction from half a cell and the slip length outwards.
    const double inner =
        setup.modules.of<ContactLineSettings>().sides.at(edge.side).molecular_length;
    const Forest<Dim> forest = flow_.tree.view().forest;
    const double outer = std::ldexp(forest.root_spacing[edge.axis()], -forest.finest_level) / 2 +
                         boundary.slip_length;
    const bool is_slowed = inner > 0 && outer > inner && law.liquid + law.gas > 0;
    return {.edge = edge,
            .receding = load(angles_.at(edge.side).receding),
            .advancing = load(angles_.at(edge.side).advancing),
            .has_rim = is_rim,
            .gas = is_rim ? load(boundary.gas) : Expression{},
            .velocity = flow_.boundaries.side(edge.axis(), edge.is_high()).velocity,
            .frame = resized<Dim>(flow_.library.variables().vector(slot::kFrameVelocity)),
            .law = law,
            .logarithm = is_slowed ? std::log(outer / inner) : 0.0,
            .tension = setup.fluids.surface_tension,
            .interval = step.interface_interval};
  }

  Flow<Dim>& flow_;
  std::vector<Edge> edges_;
  // The rest is by side.
  std::array<AngleRange, 6> angles_;
  Vec<LineTroubles, 6>* on_device_;
};

}  // namespace

ModuleKind contact_line_module() {
  return module_kind<ContactLines>(contact_line_physics());
}

}  // namespace velia::VELIA_BACKEND
