#include "amr/paired_solver.h"

#include "amr/packed_loops.h"
#include "amr/seam_fluxes.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

using Sides = Vec<CellView<float>, 2>;

struct Pair {
  Vec<PairedField, 2> fields;
  CellView<float> link;
  int count;

  /// Whether a field has a part in a cell.
  template <int Dim>
  [[nodiscard]] VELIA_DEVICE bool holds(int number, const Cell<Dim>& cell) const {
    const float linked = block::zero_if(count == 1, link.at(cell));
    return fields[number].matrix.diagonal(cell) + linked > EllipticOperator::kLeastDiagonal;
  }
};

template <int Dim>
void merge_operators(const Tree<Dim>& tree, const Pair pair, const EllipticOperator merged) {
  for_each_tile(tree, tree.face_holders(), "merge operators",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  const EllipticOperator& first = pair.fields[0].matrix;
                  const EllipticOperator& second = pair.fields[1].matrix;
                  spread_cells(site, [&](const Cell<Dim>& cell) {
                    merged.mass.at(cell) =
                        first.mass.at(cell) + block::zero_if(pair.count == 1, second.mass.at(cell));
                    unrolled<Dim>([&](int axis) {
                      const Face<Dim> face = cell.low_face(axis);
                      merged.conductance.at(face) =
                          first.conductance.at(face) +
                          block::zero_if(pair.count == 1, second.conductance.at(face));
                    });
                  });
                });
}

template <int Dim>
void unpack(const Tree<Dim>& tree, const Packed vector, const Pair pair) {
  for_each_packed(tree, tree.leaves(), "unpack pair",
                  [=] VELIA_KERNEL(const Site<Dim>& site, int place) {
                    for (int number = 0; number < pair.count; ++number) {
                      const CellView<float> solution = pair.fields[number].solution;
                      spread_cells(site, [&](const Cell<Dim>& cell) {
                        solution.at(cell) = vector.at(place, number, cell.n);
                      });
                    }
                  });
}

/// The images of the solutions.
template <int Dim>
void apply(const Tree<Dim>& tree, const Pair pair, const Sides images) {
  refresh(tree, kBeside.of_real(), pair.fields[0].solution, pair.fields[1].solution);
  for_each_tile(tree, tree.leaves(), "apply pair", [=] VELIA_KERNEL(const Site<Dim>& site) {
    for (int number = 0; number < pair.count; ++number) {
      const PairedField own = pair.fields[number];
      const CellView<float> other = pair.fields[pair.count - 1 - number].solution;
      const CellView<float> image = images[number];
      spread_cells(site, [&](const Cell<Dim>& cell) {
        image.at(cell) = own.matrix.template apply<true>(own.solution, cell) +
                         pair.link.at(cell) * (own.solution.at(cell) - other.at(cell));
      });
    }
  });
  for (int number = 0; number < pair.count; ++number)
    apply_on_seams(tree, pair.fields[number].matrix, pair.fields[number].solution, 1,
                   images[number]);
}

/// Leaves the merged field's correction in the multigrid.
template <int Dim>
void cycle_merged(const Tree<Dim>& tree, const Sides residuals, int count,
                  Multigrid<Dim>& multigrid) {
  const CellView<float> source = multigrid.source();
  for_each_cell(tree, tree.leaves(), "merge residuals", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    source.at(cell) = residuals[0].at(cell) + block::zero_if(count == 1, residuals[1].at(cell));
  });
  multigrid.cycle(false);
}

/// Solves each linked cell's two equations for what the merged correction leaves of them.
template <int Dim>
void correct_pairs(const Tree<Dim>& tree, const Pair pair, const Sides residuals,
                   const CellView<float> merged, const Packed correction) {
  // Linked cells are solved side by side, which would overshoot a checkerboard.
  constexpr float kWeight = 0.8F;
  for_each_packed(
      tree, tree.leaves(), "correct pairs", [=] VELIA_KERNEL(const Site<Dim>& site, int place) {
        for (int number = 0; number < pair.count; ++number) {
          spread_cells(site, [&](const Cell<Dim>& cell) {
            correction.at(place, number, cell.n) =
                block::zero_if(!pair.holds(number, cell), merged.at(cell));
          });
        }
        if (pair.count == 1 ||
            !any_cell(site, [&](const Cell<Dim>& cell) { return pair.link.at(cell) > 0; }))
          return;
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const double link = pair.link.at(cell);
          Vec<double, 2> left{};
          Vec<double, 2> diagonal{};
          unrolled<2>([&](int number) {
            const EllipticOperator& matrix = pair.fields[number].matrix;
            left[number] = residuals[number].at(cell) - matrix.apply(merged, cell);
            diagonal[number] = matrix.diagonal(cell);
          });
          const double determinant = diagonal[0] * diagonal[1] + link * (diagonal[0] + diagonal[1]);
          unrolled<2>([&](int number) {
            const double change =
                (diagonal[1 - number] * left[number] + link * (left[0] + left[1])) / determinant;
            correction.at(place, number, cell.n) +=
                block::zero_if(link == 0, kWeight * static_cast<float>(change));
          });
        });
      });
}

/// Adds the constant with which the sum of all equations holds. Fluxes and links drop out of it.
template <int Dim>
void conserve(const Tree<Dim>& tree, const Pair pair, double* shift) {
  using Sums = Tally<2, 0>;
  reduce_tiles<Sums>(
      tree, tree.leaves(), "sum equations",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        for (int number = 0; number < pair.count; ++number) {
          const PairedField own = pair.fields[number];
          spread_cells(site, [&](const Cell<Dim>& cell) {
            const double mass = own.matrix.mass.at(cell);
            tally.add(0, cell.n, own.right.at(cell) - mass * own.solution.at(cell));
            tally.add(1, cell.n, mass);
          });
        }
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        *shift = totals.sum(1) > 0 ? totals.sum(0) / totals.sum(1) : 0.0;
      });
  for_each_tile(tree, tree.leaves(), "shift pair", [=] VELIA_KERNEL(const Site<Dim>& site) {
    const auto amount = static_cast<float>(*shift);
    for (int number = 0; number < pair.count; ++number) {
      const CellView<float> solution = pair.fields[number].solution;
      spread_cells(site, [&](const Cell<Dim>& cell) {
        solution.at(cell) += block::zero_if(!pair.holds(number, cell), amount);
      });
    }
  });
}

}  // namespace

template <int Dim>
PairedSolver<Dim>::PairedSolver(const Tree<Dim>& tree, EllipticSolver<Dim>& merged)
    : tree_(tree),
      merged_(merged),
      storage_{Storage(tree.queue()), Storage(tree.queue())},
      link_(tree.queue()),
      shift_(tree.queue()) {}

template <int Dim>
void PairedSolver<Dim>::resize() {
  for (Storage& own : storage_) {
    own.conductance.resize(tree_.size());
    for (CellField<float>* field : {&own.mass, &own.solution}) field->resize(tree_.size());
    for (CellField<float>* field : {&own.right, &own.image}) field->resize(tree_.real_size());
  }
  link_.resize(tree_.real_size());
  shift_.resize(1);
  for (std::optional<Gmres>& gmres : gmres_) gmres.reset();
}

template <int Dim>
PairedField PairedSolver<Dim>::field(int number) const {
  const Storage& own = storage_.at(number);
  return {{own.mass.view(), own.conductance.view()}, own.right.view(), own.solution.view()};
}

template <int Dim>
int PairedSolver<Dim>::solve(int fields, double reduction) {
  constexpr int kMostIterations = 40;
  const Pair pair{{field(0), field(1)}, link(), fields};
  std::optional<Gmres>& gmres = gmres_.at(fields - 1);
  if (!gmres) gmres.emplace(tree_.queue(), tree_.leaves().count, fields);
  merge_operators(tree_, pair, merged_.matrix());
  merged_.prepare();
  const auto precondition = [&](const Sides& residuals, Packed correction) {
    cycle_merged(tree_, residuals, fields, merged_.multigrid());
    correct_pairs(tree_, pair, residuals, merged_.multigrid().solution(), correction);
  };
  precondition({field(0).right, field(1).right}, gmres->vector());
  const Sides images{storage_[0].image.view(), storage_[1].image.view()};
  const GmresOutcome outcome =
      gmres->solve({.reduction = reduction, .most_iterations = kMostIterations},
                   [&](Packed vector, Packed image) {
                     unpack(tree_, vector, pair);
                     apply(tree_, pair, images);
                     precondition(images, image);
                   });
  if (outcome.iterations == kMostIterations)
    throw RunError("conduction did not converge in " + std::to_string(kMostIterations) +
                   " iterations");
  unpack(tree_, gmres->vector(), pair);
  conserve(tree_, pair, shift_.data());
  return outcome.iterations;
}

template class PairedSolver<2>;
template class PairedSolver<3>;

}  // namespace velia::VELIA_BACKEND
