// Diffusion along the interface, as diffusion in the thin band of cells around it:
//   S dG/dt = div(D delta grad G),
// where delta = -n . grad f is the interface's area in a unit volume. Only cut cells hold any, so
// G is the same all across the band, and the mesh's own faces and multigrid serve.
#include "core/physics/surfactant/surfactant.h"

namespace velia::VELIA_BACKEND {
namespace {

/// On a cell's low face, from the two layers of cells on its sides.
template <int Dim>
VELIA_DEVICE double area_density(const Carriers<Dim>& facets, const CellView<double>& fraction,
                                 const Cell<Dim>& cell, int axis) {
  constexpr double kAcross[] = {1.0 / 6, 4.0 / 6, 1.0 / 6};
  Point<Dim> gradient{};
  Point<Dim> normal{};
  VELIA_KEEP_ROLLED
  for (int link = 0; link < kLinks<Dim>; ++link) {
    const Index<Dim> direction = link_direction<Dim>(link);
    if (along(direction, axis) > 0) continue;
    const int address = address_through(cell.site->links, cell.index() + direction);
    double nearness = 1;
    unrolled<Dim>([&](int other) {
      if (other != axis) nearness *= direction[other] == 0 ? kAcross[1] : kAcross[0];
    });
    unrolled<Dim>([&](int other) {
      const double weight =
          other == axis ? (direction[other] == 0 ? 1 : -1) : direction[other] / (4 * kAcross[0]);
      gradient[other] += nearness * weight * fraction[address] * cell.inverse_spacing(other);
    });
    normal = normal + nearness * facets.cuts.area[address] * facets.normal(address);
  }
  return norm(normal) > 0 ? greater(-dot(gradient, normal) / norm(normal), 0.0) : 0.0;
}

template <int Dim>
void set_conductances(Surfactant<Dim>& surfactant) {
  Flow<Dim>& flow = surfactant.flow;
  const Carriers<Dim> facets = surfactant.carriers();
  const CellView<double> fraction = flow.interface.geometry();
  const EllipticOperator matrix = flow.solver.matrix();
  const WallView walls = flow.walls.view();
  const double diffusivity = surfactant.settings.diffusivity;
  for_each_tile(
      flow.tree, flow.tree.face_holders(), "surface conductances",
      [=] VELIA_KERNEL(const Site<Dim>& site) {
        const Forest<Dim>& forest = facets.tree.forest;
        spread_faces(site, [&](const Face<Dim>& face) { matrix.conductance.at(face) = 0; });
        if (site.tile->kind != TileKind::leaf || site.tile->level < forest.finest_level) return;
        spread_near(facets.cuts.area, site, [&](const Cell<Dim>& cell) {
          unrolled<Dim>([&](int axis) {
            if (cell.index(axis) == 0 && forest.ends_at(*site.tile, axis, false)) return;
            const Face<Dim> face = cell.low_face(axis);
            const double open = walls.contents == nullptr ? 1.0 : walls.opening.at(face);
            matrix.conductance.at(face) =
                static_cast<float>(diffusivity * area_density(facets, fraction, cell, axis) * open *
                                   face.area() * face.inverse_spacing());
          });
        });
      });
  refresh(flow.tree, kBeside, matrix.conductance);
}

template <int Dim>
void set_balance(Surfactant<Dim>& surfactant, const Weights weights) {
  Flow<Dim>& flow = surfactant.flow;
  const StockView stocks = surfactant.stocks();
  const EllipticOperator matrix = flow.solver.matrix();
  const CellView<float> residual = flow.solver.residual();
  const CellView<double> cover = surfactant.spread.view();
  for_each_cell(
      flow.tree, flow.tree.leaves(), "surface diffusion", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
        double gain = -weights.guessed(stocks.fields[kDiffused].at(cell)) / weights.dt;
        unrolled<2 * Dim>([&](int side) {
          const bool high = side % 2 == 1;
          const Face<Dim> face = high ? cell.high_face(side / 2) : cell.low_face(side / 2);
          gain +=
              matrix.conductance[face] * (cover[cell.moved(side / 2, high ? 1 : -1)] - cover[cell]);
        });
        matrix.mass.at(cell) =
            static_cast<float>(stocks.fields[kCarriedArea].at(cell) / (weights.share * weights.dt));
        residual.at(cell) = static_cast<float>(gain);
      });
}

}  // namespace

template <int Dim>
void diffuse(Surfactant<Dim>& surfactant, const Weights weights) {
  // Most of the residual is that of the cells that hold none, which start from a guess.
  constexpr double kReduction = 1e-4;
  Flow<Dim>& flow = surfactant.flow;
  spread_cover(surfactant, surfactant.spread.view(), true);
  set_conductances(surfactant);
  set_balance(surfactant, weights);
  flow.solver.prepare();
  flow.solver.solve({.reduction = kReduction, .has_holes = true});
  const Carriers<Dim> facets = surfactant.carriers();
  const CellView<double> solution = flow.solver.solution();
  const CellView<float> surprise = surfactant.surprise.view();
  for_each_tile(flow.tree, flow.tree.finest(), "add diffused",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
                    Stocks stocks = facets.stocks.at(cell.address());
                    const double rise = solution.at(cell) / weights.share;
                    weights.add(stocks, kDiffused, rise * stocks[kCarriedArea]);
                    facets.stocks.set(cell.address(), stocks);
                    surprise.at(cell) += static_cast<float>(rise);
                  });
                });
}

template void diffuse(Surfactant<2>&, Weights);
template void diffuse(Surfactant<3>&, Weights);

}  // namespace velia::VELIA_BACKEND
