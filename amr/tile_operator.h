// An elliptic operator as one tile sees it. In most tiles, which hold one fluid and touch no side,
// all cells have the same coefficients. Their arrays are then not read, which is over half the
// traffic of a sweep.
#pragma once

#include "amr/elliptic_operator.h"
#include "amr/loops.h"
#include "amr/star.h"

namespace velia::VELIA_BACKEND {

struct UniformCells {
  float value;

  template <int Dim>
  VELIA_DEVICE float operator[](const Cell<Dim>& /*cell*/) const {
    return value;
  }
};

template <int Dim>
struct UniformFaces {
  Vec<float, Dim> values;

  VELIA_DEVICE float operator[](const Face<Dim>& face) const { return along(values, face.axis); }
};

/// The values of the kernel's own cells, from any tile.
struct OwnCells {
  const float* values;

  template <int Dim>
  VELIA_DEVICE float operator[](const Cell<Dim>& cell) const {
    return block::unchanging(values[cell.n]);
  }
};

/// A field on the real tiles, whose halo and boundary tiles are kept elsewhere or not at all.
struct LevelView {
  const float* real;
  int real_tiles;
  const float* others;
  int others_stride;  ///< Zero if one tile stands for all.

  [[nodiscard]] VELIA_DEVICE const float* in_tile(int tile) const {
    const auto number = static_cast<std::ptrdiff_t>(tile);
    return tile < real_tiles ? real + number * kTileCells : others + number * others_stride;
  }

  template <int Dim>
  VELIA_DEVICE float operator[](const Cell<Dim>& cell) const {
    return fetch(*this, cell);
  }
};

template <int Dim>
struct TiledOperator {
  EllipticOperator matrix;
  CellView<float> inverse_diagonal;  ///< On real tiles.
  TileCoefficients<Dim>* tiles;
  int real_tiles;
  int zero_tile;

  [[nodiscard]] VELIA_DEVICE LevelView amid_zeros(const CellView<float>& field) const {
    return {field.data, real_tiles, matrix.mass.in_tile(zero_tile), 0};
  }

  [[nodiscard]] VELIA_DEVICE LevelView amid(const CellView<float>& halos,
                                            const CellView<float>& field) const {
    return {field.data, real_tiles, halos.data, kTileCells};
  }

  /// Looks at a real tile's coefficients, once they are all set. It has no barrier.
  VELIA_DEVICE void describe(const Site<Dim>& site) const {
    const Cell<Dim> first{&site, 0, {}};
    TileCoefficients<Dim> own{};
    own.mass = matrix.mass.at(first);
    unrolled<Dim>(
        [&](int axis) { own.conductance[axis] = matrix.conductance.at(first.low_face(axis)); });
    const Stencil<CellView<float>, decltype(both_faces(matrix.conductance, site))> stencil{
        matrix.mass, both_faces(matrix.conductance, site)};
    own.is_uniform = !block::any_without_barrier([&](int n) {
      const Cell<Dim> cell{&site, n, {}};
      float variation = std::abs(stencil.mass[cell] - own.mass);
      unrolled<Dim>([&](int axis) {
        variation += std::abs(stencil.conductance[cell.low_face(axis)] - own.conductance[axis]) +
                     std::abs(stencil.conductance[cell.high_face(axis)] - own.conductance[axis]);
      });
      return variation != 0;
    });
    own.is_massless = !block::any_without_barrier(
        [&](int n) { return matrix.mass.in_tile(site.number)[n] != 0; });
    const Stencil<UniformCells, UniformFaces<Dim>> uniform{{own.mass}, {own.conductance}};
    own.inverse_diagonal = uniform.inverse_diagonal(first);
    spread_cells(site, [&](const Cell<Dim>& cell) {
      inverse_diagonal.at(cell) = stencil.inverse_diagonal(cell);
    });
    block::spread(1, [&](int) {
      // One at a time: the CPU would stall on a wide copy of what it has just written in parts.
      TileCoefficients<Dim>& kept = tiles[site.number];
      kept.is_uniform = own.is_uniform;
      kept.is_massless = own.is_massless;
      kept.mass = own.mass;
      kept.inverse_diagonal = own.inverse_diagonal;
      unrolled<Dim>([&](int axis) { kept.conductance[axis] = own.conductance[axis]; });
    });
  }

  VELIA_DEVICE void prefetch_coefficients(const Site<Dim>& site) const {
    if (!site.looks_ahead() || site.coming_number() >= real_tiles) return;
    const TileCoefficients<Dim>& coming = tiles[site.coming_number()];
    if (coming.is_uniform) return;
    prefetch_both_faces(site, matrix.conductance);
    prefetch(site, inverse_diagonal);
    if (!coming.is_massless) prefetch(site, matrix.mass);
  }

  /// Calls `body(stencil, inverse diagonal)` with the cheapest form that is true of the tile.
  template <class Body>
  VELIA_DEVICE void visit(const Site<Dim>& site, Body&& body) const {
    const TileCoefficients<Dim> own = tiles[site.number];
    if (own.is_uniform) {
      body(Stencil<UniformCells, UniformFaces<Dim>>{{own.mass}, {own.conductance}},
           UniformCells{own.inverse_diagonal});
    } else {
      const OwnCells mass{matrix.mass.in_tile(own.is_massless ? zero_tile : site.number)};
      body(
          Stencil<OwnCells, decltype(both_faces(matrix.conductance, site))>{
              mass, both_faces(matrix.conductance, site)},
          OwnCells{inverse_diagonal.in_tile(site.number)});
    }
  }
};

}  // namespace velia::VELIA_BACKEND
