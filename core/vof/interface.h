// The interface: gas fractions, and what is derived from them.
//
// Mixed cells lie only on the finest level, in a band that adaptation keeps wide enough. All other
// cells hold one fluid, so between adaptations only the band and its boundary tiles change.
#pragma once

#include "amr/refinement.h"
#include "core/case/expression/program.h"
#include "core/vof/facet.h"
#include "core/vof/hosts.h"
#include "core/vof/wetting.h"

namespace velia::VELIA_BACKEND {

/// The pressure jump across the interface, gas less liquid: sigma kappa + slope . (x - origin).
template <int Dim>
struct JumpLaw {
  double surface_tension;
  Point<Dim> slope;
  Point<Dim> origin;
};

template <int Dim>
struct Interface {
  explicit Interface(const Tree<Dim>& mesh);

  [[nodiscard]] Wetting<Dim> wetting() const;
  /// The fractions that heights and normals read.
  [[nodiscard]] CellView<double> geometry() const {
    return hosts.exist() ? continued.view() : fraction.view();
  }

  const Tree<Dim>& tree;
  // What `Wetting` is made from. A module may give the cotangents on each axis's sides.
  Vec<double, 2 * Dim> cotangents{};
  std::uint32_t angled_sides = 0;
  std::uint32_t local_sides = 0;
  Vec<const CellField<double>*, Dim> local_cotangents{};
  /// A bit for each side that says what enters. The gas fraction of that is in the cell of `inflow`
  /// beyond each of its faces.
  std::uint32_t fed_sides = 0;
  CellField<float> inflow;

  CellField<double> fraction;  ///< It is kept fresh as far as `kColumns`.
  /// The fraction before the last advection. Outside the band it equals `fraction`.
  CellField<double> earlier;
  /// Outside the band it too equals `fraction`.
  CellField<double> scratch;
  /// These two are set in interfacial cells, and are zero elsewhere.
  CellField<float> curvature;
  CellField<double> jump;
  /// For each real tile, whether the fraction varied in or across the sides of it when the
  /// curvature was last updated.
  Buffer<int> active;

  // These are empty unless the case has solids.
  Hosts hosts;
  /// The fraction on the finest level, as it goes on into the solids.
  CellField<double> continued;
  CellField<double> gains;  ///< Work space.
};

/// Given the fraction on the leaves of a new tree, fills its other tiles and resizes the rest.
template <int Dim>
void settle(Interface<Dim>& interface);

/// The second half of that, for a fraction that is given on all tiles.
template <int Dim>
void resize_around_fraction(Interface<Dim>& interface);

/// After a settled interface has got a new finest level: cuts the new cells with their parents'
/// planes.
template <int Dim>
void sharpen(Interface<Dim>& interface);

/// Marks the tiles that the zero level of `shape` may cross. The leaves that an earlier call has
/// `examined`, and has left as they were, are not looked at again.
template <int Dim>
void mark_shape(const Tree<Dim>& tree, SplitMarks<Dim> marks, Expression shape, KeyList examined);

/// Puts gas where `shape` is positive.
template <int Dim>
void fill(Interface<Dim>& interface, Expression shape);

/// Gives each host and its guests the mean of their fractions, and empties the solids.
template <int Dim>
void pool_with_guests(Interface<Dim>& interface);

/// Gives each guest the value of its host.
template <int Dim, class T>
void share_with_guests(const Interface<Dim>& interface, CellView<T> field);

/// Marks the band around the interface.
template <int Dim>
void mark_band(const Interface<Dim>& interface, SplitMarks<Dim> marks);

/// Moves the interface for the time `interval`, with sweeps from `first_axis` on. On the band's
/// faces `crossing` gets the gas fraction of what went through.
template <int Dim>
void advect(Interface<Dim>& interface, FaceView<double> velocity, double interval, int first_axis,
            FaceView<float> crossing);

template <int Dim>
void undo_advection(Interface<Dim>& interface) {
  std::swap(interface.fraction, interface.earlier);
}

/// Drops the sheets and specks of either fluid that are about a cell thick or less, and moves the
/// rest of the interface into the liquid by `swelling`, a small part of a cell.
template <int Dim>
void trim(Interface<Dim>& interface, double swelling);

/// How many tiles beyond its own a column of heights may reach into.
template <int Dim>
int tiles_in_column(const Interface<Dim>& interface);

/// Sets the curvature, the jump and the active tiles.
template <int Dim>
void update_curvature(Interface<Dim>& interface, const JumpLaw<Dim>& law);

/// The polygons in the own tiles, in the mesh's frame. The curvature must be up to date.
template <int Dim>
std::vector<Facet> list_facets(const Interface<Dim>& interface,
                               const std::vector<CellView<double>>& values = {});

}  // namespace velia::VELIA_BACKEND
