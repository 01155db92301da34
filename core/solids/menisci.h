// The contact lines on solids.
#pragma once

#include "core/solids/walls.h"
#include "core/vof/interface.h"

namespace velia::VELIA_BACKEND {

/// What a solid does to a contact line. Angles are in degrees.
struct WallLaw {
  Expression receding;
  Expression advancing;
  Vec<Expression, 3> velocity;
  double molecular_length;
  int wetting_fluid;  ///< That which keeps a film on all of it, or else -1.
  bool has_feet;      ///< Whether a line may lag, and so has a place of its own.
};

template <int Dim>
struct Shore;
template <int Dim>
struct StoredMenisci;

template <int Dim>
class Menisci {
 public:
  /// All of these must outlive it.
  Menisci(Interface<Dim>& interface, const Walls<Dim>& walls, const Case& setup,
          ExpressionLibrary& library);

  /// Follows a change of the tree, which the walls have followed.
  void settle();

  /// Sets `Interface::continued`. If the interface has just moved for an `interval`, the feet of
  /// its lines follow.
  void continue_interface(std::optional<double> interval = {});

  /// The force of the lines on the wall in each cell, for a unit tension. It follows the curvature,
  /// and is null if there is no gas.
  [[nodiscard]] FaceView<float> pulls();

  /// Each component of the way from a cell to the foot of its line, or zero if it has none. A
  /// module gives these if a solid `has_feet`.
  Vec<const CellField<double>*, Dim> feet{};

 private:
  [[nodiscard]] Shore<Dim> shore(double interval) const;
  [[nodiscard]] StoredMenisci<Dim> stored() const;

  Interface<Dim>& interface_;
  const Walls<Dim>& walls_;
  const Case& setup_;
  const Globals* globals_;
  Buffer<WallLaw> laws_;
  Buffer<int> has_line_;  ///< By tile.
  CellField<float> weight_;
  FaceField<float, Dim> foot_;
  FaceField<float, Dim> normal_;
  FaceField<float, Dim> up_;
  FaceField<float, Dim> pulls_;
  FaceField<float, 2> bends_;
};

}  // namespace velia::VELIA_BACKEND
