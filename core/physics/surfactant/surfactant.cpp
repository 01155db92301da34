#include "core/physics/surfactant/surfactant.h"

#include "core/case/place_code.h"
#include "core/physics/module_kind.h"
#include "core/physics/species/species.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

/// Returns the code of a place where the formula is not from zero up to `most`.
template <int Dim>
double set_stocks(Surfactant<Dim>& surfactant, const Expression given, double most) {
  using Sums = Tally<1, 1>;
  const Flow<Dim>& flow = surfactant.flow;
  const Carriers<Dim> facets = surfactant.carriers();
  const PlaceCode code(flow.setup);
  SurfactantTotals* result = surfactant.totals_on_device;
  const Buffer<double> fault(flow.tree.queue(), 1);
  double* place = fault.data();
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "set surfactant",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const Point<Dim> point = physical_point(cell, facets.middle(cell.address()));
          const double cover = given.at(point);
          const double area = facets.cuts.area.at(cell);
          facets.stocks.set(cell.address(), {area, area * cover, 0, 0});
          tally.add(0, cell.n, area * cover);
          if (!(cover >= 0 && cover < most)) tally.raise(0, cell.n, code(point));
        });
      },
      [=] VELIA_KERNEL(const Sums::Result& totals) {
        result->amount = totals.sum(0);
        *place = totals.maximum(0);
      });
  return fault.read();
}

/// Each new cell has the stocks of the one that it split. It keeps their G, and the finer facets'
/// other area leaves a factor for all of them.
template <int Dim>
void fit_stocks_to_facets(Surfactant<Dim>& surfactant) {
  enum Sum { kBefore, kAfter, kSums };
  using Sums = Tally<kSums, 0>;
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Carriers<Dim> facets = surfactant.carriers();
  SurfactantTotals* result = surfactant.totals_on_device;
  reduce_tiles<Sums>(
      tree, tree.finest(), "split surfactant",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        spread_cells(site, [&](const Cell<Dim>& cell) {
          const int own = cell.address();
          const Stocks stocks = facets.stocks.at(own);
          const double area = stocks[kCarriedArea];
          const double share = area > 0 ? facets.cuts.area[own] / area : 0.0;
          facets.stocks.set(own, share * stocks);
          tally.add(kBefore, cell.n, stocks[kCarriedAmount] / kChildren<Dim>);
          tally.add(kAfter, cell.n, share * stocks[kCarriedAmount]);
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        result->factor = totals.sum(kAfter) > 0 ? totals.sum(kBefore) / totals.sum(kAfter) : 1.0;
      });
}

template <int Dim>
void guess_changes(Surfactant<Dim>& surfactant, const Weights weights) {
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Carriers<Dim> facets = surfactant.carriers();
  const CellView<float> change = surfactant.change.view();
  const CellView<float> surprise = surfactant.surprise.view();
  for_each_tile(tree, tree.finest(), "guess surfactant", [=] VELIA_KERNEL(const Site<Dim>& site) {
    facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
      Stocks stocks = facets.stocks.at(cell.address());
      const double amount = weights.reach * (stocks[kDiffused] + stocks[kAdsorbed]);
      stocks[kCarriedAmount] += amount;
      stocks[kDiffused] *= (1 - weights.share) * (1 + weights.reach);
      stocks[kAdsorbed] *= (1 - weights.share) * (1 + weights.reach);
      facets.stocks.set(cell.address(), stocks);
      change.at(cell) = static_cast<float>(amount / stocks[kCarriedArea]);
      surprise.at(cell) = 0;
    });
  });
  refresh(tree, kTouching.in_band(), facets.stocks);
}

/// `before` is the amount at the step's start.
template <int Dim>
void survey_stocks(Surfactant<Dim>& surfactant, double before) {
  enum Sum { kArea, kAmount, kSquare, kChange, kSurprise, kSums };
  using Sums = Tally<kSums, 2>;
  const Flow<Dim>& flow = surfactant.flow;
  const Carriers<Dim> facets = surfactant.carriers();
  const CellView<float> change = surfactant.change.view();
  const CellView<float> surprise = surfactant.surprise.view();
  const double most = surfactant.settings.most_amount();
  const PlaceCode code(flow.setup);
  SurfactantTotals* result = surfactant.totals_on_device;
  reduce_tiles<Sums>(
      flow.tree, flow.tree.finest(), "survey surfactant",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sums& tally) {
        facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
          // A sliver's G counts for little in the tension, and is no reason to warn.
          constexpr double kLeastArea = 0.2;
          const double area = facets.stocks.area(cell.address());
          const double cover = facets.stocks.cover(cell.address(), false);
          tally.add(kArea, cell.n, area);
          tally.add(kAmount, cell.n, area * cover);
          tally.add(kSquare, cell.n, area * square(cover));
          tally.add(kChange, cell.n, area * square(change.at(cell) + surprise.at(cell)));
          tally.add(kSurprise, cell.n, area * square(surprise.at(cell)));
          if (cover > most && area * cell.spacing(0) > kLeastArea * cell.volume())
            tally.raise(0, cell.n, code(cell.centre()));
          if (!(cover * 0 == 0)) tally.raise(1, cell.n, code(cell.centre()));
        });
      },
      [=] VELIA_KERNEL(const typename Sums::Result& totals) {
        // The facets make G waver by about this share of it.
        constexpr double kNoise = 0.01;
        const double found = totals.sum(kAmount);
        const double due = greater(before + result->entered + result->adsorbed, 0.0);
        result->factor = found > 0 ? due / found : 1.0;
        result->amount = result->factor * found;
        result->returned = result->amount - found;
        result->overfull_place = totals.maximum(0);
        result->fault = totals.maximum(1);
        const auto mean = [&](int sum) {
          return totals.sum(sum) / greater(totals.sum(kArea), 1e-300);
        };
        result->root_mean_square = std::sqrt(mean(kSquare));
        result->variation = {std::sqrt(greater(mean(kSquare) - square(mean(kAmount)), 0.0)),
                             std::sqrt(mean(kChange)), std::sqrt(mean(kSurprise)),
                             kNoise * mean(kAmount)};
      });
}

/// After a step of first order, the midway values are still those of its end.
template <int Dim>
void conclude_stocks(Surfactant<Dim>& surfactant, bool centres) {
  const Tree<Dim>& tree = surfactant.flow.tree;
  const Carriers<Dim> facets = surfactant.carriers();
  const CellView<float> surprise = surfactant.surprise.view();
  const bool is_soluble = surfactant.bulk != nullptr;
  const SurfactantTotals* totals = surfactant.totals_on_device;
  for_each_tile(tree, tree.finest(), "conclude surfactant",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
                    Stocks stocks = facets.stocks.at(cell.address());
                    stocks[kCarriedAmount] *= totals->factor;
                    if (centres)
                      (is_soluble ? stocks[kAdsorbed] : stocks[kDiffused]) =
                          stocks[kCarriedArea] * surprise.at(cell) / 2;
                    facets.stocks.set(cell.address(), stocks);
                  });
                });
}

}  // namespace

template <int Dim>
Surfactant<Dim>::Surfactant(Flow<Dim>& carrier)
    : SurfactantAccount(carrier.setup, carrier.library.variables()),
      flow(carrier),
      settings(surfactant_of(flow.setup)),
      totals_on_device(flow.readings.add(tried_)),
      shift(flow.tree.queue()),
      outflows{FaceField<float, Dim>(flow.tree.queue()), FaceField<float, Dim>(flow.tree.queue())},
      slope(flow.tree.queue()),
      stretch(flow.tree.queue()),
      strain(flow.tree.queue()),
      mean_rise(flow.tree.queue()),
      change(flow.tree.queue()),
      surprise(flow.tree.queue()),
      flux(flow.tree.queue()),
      spread(flow.tree.queue()),
      seen_(flow.field(kSurfactant)) {
  for (int stock = 0; stock < kStocks; ++stock) {
    if (const auto declared = field_of(static_cast<Stock>(stock), settings))
      fields_.at(stock) = &flow.field(*declared);
    next_.emplace_back(flow.tree.queue());
  }
  if (!settings.is_soluble()) return;
  bulk = &flow.template module<AllSpecies<Dim>>().named(settings.species);
  bulk->hand_over(flux);
}

template <int Dim>
StockView Surfactant<Dim>::stocks() const {
  StockView view{};
  for (int stock = 0; stock < kStocks; ++stock) {
    if (fields_.at(stock) != nullptr) view.fields[stock] = fields_.at(stock)->view();
  }
  return view;
}

template <int Dim>
StockView Surfactant<Dim>::next_stocks() const {
  StockView view{};
  for (int stock = 0; stock < kStocks; ++stock) {
    if (fields_.at(stock) != nullptr) view.fields[stock] = next_[stock].view();
  }
  return view;
}

template <int Dim>
void Surfactant<Dim>::take_next_stocks() {
  for (int stock = 0; stock < kStocks; ++stock) {
    if (fields_.at(stock) != nullptr)
      std::swap(fields_.at(stock)->parts.front().value, next_[stock]);
  }
  refresh(flow.tree, kTouching.in_band(), stocks());
}

template <int Dim>
void Surfactant<Dim>::resize() {
  const int size = flow.tree.size();
  for (auto* field : {&shift, &outflows.front(), &outflows.back(), &slope}) field->resize(size);
  for (auto* field : {&stretch, &strain, &mean_rise, &change, &surprise}) field->resize(size);
  if (bulk != nullptr) flux.resize(size);
  spread.resize(size);
  for (int stock = 0; stock < kStocks; ++stock) {
    if (fields_.at(stock) != nullptr) next_[stock].resize(size);
  }
}

template <int Dim>
void Surfactant<Dim>::start() {
  const bool saturates =
      settings.law == SurfactantSettings::Law::langmuir && settings.elasticity > 0;
  const double fault = set_stocks(*this, flow.library.load(settings.initial, Scope::position),
                                  saturates ? settings.saturation : kUnlimited);
  if (fault > 0) {
    throw InputError(std::string("surfactant.initial is negative") +
                     (saturates ? ", not below the saturation," : "") + " or not finite at " +
                     PlaceCode(flow.setup).text(fault, flow.library.variables()));
  }
  refresh(flow.tree, kNeighbours.in_band(), stocks());
}

template <int Dim>
void Surfactant<Dim>::follow_split() {
  fit_stocks_to_facets(*this);
  conclude_stocks(*this, false);
  refresh(flow.tree, kNeighbours.in_band(), stocks());
}

template <int Dim>
void Surfactant<Dim>::before_move(const Step& step) {
  if (step.interface_interval == 0) return;
  const Phase phase(flow.tree.queue(), "surfactant");
  find_motion(*this, step.interface_interval);
  move_stocks(*this, step.interface_interval);
}

template <int Dim>
void Surfactant<Dim>::transport(const Step& step) {
  if (step.interface_interval == 0) return;
  const Phase phase(flow.tree.queue(), "surfactant");
  const Weights weights(step);
  settle_stocks(*this, step.interface_interval);
  guess_changes(*this, weights);
  if (bulk != nullptr) adsorb(*this, step);
  if (settings.diffusivity > 0) diffuse(*this, weights);
  survey_stocks(*this, amount_);
  conclude_stocks(*this, step.previous_age == 0);
}

template <int Dim>
void Surfactant<Dim>::look_ahead(const Look& look) {
  find_motion(*this, look.lag);
  spread_moved_cover(*this, seen_.parts.front().spare.view());
  fill_field(flow, seen_, seen_.seen());
}

template <int Dim>
CellView<double> Surfactant<Dim>::show_surface(const std::string& variable) {
  if (variable != kSurfactant.variable) return {};
  spread_cover(*this, spread.view(), false);
  return spread.view();
}

template class Surfactant<2>;
template class Surfactant<3>;

ModuleKind surfactant_module() {
  return module_kind<Surfactant>(surfactant_physics());
}

}  // namespace velia::VELIA_BACKEND
