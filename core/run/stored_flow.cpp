#include "core/run/stored_flow.h"

#include <algorithm>

#include "core/flow/state.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

/// A key is too long for one double.
constexpr unsigned kHalfKey = 32;

constexpr TileGroup kGroups[] = {TileGroup::real, TileGroup::halo, TileGroup::boundary};

/// Those that were saved if they are for as many ranks, so that sums keep their order.
template <int Dim>
std::vector<TileKey> cuts_for(const Communicator& ranks, const std::vector<double>& saved,
                              const std::vector<TileKey>& real_keys) {
  if (ranks.is_alone()) return {};
  if (std::ssize(saved) != 2 * (ranks.size() + 1)) return cut_evenly<Dim>(ranks, real_keys);
  std::vector<TileKey> cuts;
  for (std::size_t n = 0; n < saved.size(); n += 2)
    cuts.push_back(static_cast<TileKey>(saved[n]) << kHalfKey | static_cast<TileKey>(saved[n + 1]));
  return cuts;
}

}  // namespace

template <int Dim>
StoredFlow<Dim>::StoredFlow(Flow<Dim>& flow) : flow_(flow) {
  for_each_state_field(flow, [this](const std::string& name, auto& field) { add(name, field); });
}

template <int Dim>
template <int Components>
void StoredFlow<Dim>::add(const std::string& name, Storage<double, Components>& field) {
  for (int n = 0; n < Components; ++n) {
    arrays_[Components == 1 ? name : name + "_" + "xyz"[n]] = {
        [&field, n](Tiles tiles) { return field.download(tiles.first, tiles.count, n); },
        [&field, n](int first, std::span<const double> values) { field.upload(values, first, n); }};
  }
}

template <int Dim>
std::vector<TileRecord> StoredFlow<Dim>::tiles() const {
  const std::vector<TileKey> keys = flow_.tree.download_whole_keys();
  std::vector<TileRecord> records;
  records.reserve(keys.size());
  for (const TileKey key : keys) {
    TileKind kind = group_of(key) == TileGroup::halo ? TileKind::halo : TileKind::boundary;
    if (group_of(key) == TileGroup::real) {
      const bool has_children = std::ranges::binary_search(keys, first_child_of<Dim>(key));
      kind = has_children ? TileKind::parent : TileKind::leaf;
    }
    records.push_back({static_cast<int>(kind), level_of(key), resized<3>(position_of<Dim>(key))});
  }
  return records;
}

template <int Dim>
std::vector<double> StoredFlow<Dim>::cuts() const {
  std::vector<double> halves;
  for (const TileKey cut : flow_.tree.partition().cuts) {
    halves.push_back(static_cast<double>(cut >> kHalfKey));
    halves.push_back(static_cast<std::uint32_t>(cut));
  }
  return halves;
}

template <int Dim>
std::vector<std::string> StoredFlow<Dim>::arrays() const {
  std::vector<std::string> names;
  names.reserve(arrays_.size());
  for (const auto& entry : arrays_) names.push_back(entry.first);
  return names;
}

template <int Dim>
std::vector<double> StoredFlow<Dim>::read(const std::string& array, int first, int count) const {
  struct Row {
    int number;
    double values[kTileCells];
  };
  const Tree<Dim>& tree = flow_.tree;
  if (!tree.is_cut()) return arrays_.at(array).download({first, count});
  std::vector<Row> rows;
  const Ownership own = tree.ownership();
  for (const Tiles& group : own.groups.items) {
    const Tiles tiles = tree.among(group, {first, count});
    const std::vector<double> values = arrays_.at(array).download(tiles);
    for (int n = 0; n < tiles.count; ++n) {
      rows.push_back({tree.number_in_whole(tiles.first + n), {}});
      std::copy_n(&values[n * kTileCells], kTileCells, rows.back().values);
    }
  }
  rows = tree.queue().ranks().joined_on_first(std::move(rows));
  std::vector<double> values(rows.size() * kTileCells);
  for (const Row& row : rows)
    std::ranges::copy(row.values, &values[(row.number - first) * kTileCells]);
  return values;
}

template <int Dim>
void StoredFlow<Dim>::restore_tree(const SavedState& state) {
  Tree<Dim>& tree = flow_.tree;
  std::vector<TileKey> keys;
  for (const TileRecord& tile : state.tiles) {
    if (tile.kind <= static_cast<int>(TileKind::parent))
      keys.push_back(key_of(TileGroup::real, tile.level, resized<Dim>(tile.position)));
  }
  Buffer<TileKey> buffer(tree.queue());
  buffer.upload(keys);
  const auto saved = state.numbers.find(kCuts);
  Partition partition = tree.partition();
  partition.cuts =
      cuts_for<Dim>(tree.queue().ranks(),
                    saved == state.numbers.end() ? std::vector<double>{} : saved->second, keys);
  tree = Tree<Dim>(tree.queue(), tree.layout(), {buffer.data(), static_cast<int>(keys.size())},
                   tree.version() + 1, partition);
  const auto same = [](const TileRecord& a, const TileRecord& b) {
    return a.kind == b.kind && a.level == b.level &&
           std::ranges::equal(a.position.items, b.position.items);
  };
  if (!std::ranges::equal(tiles(), state.tiles, same))
    throw InputError("the checkpoint's tiles do not form a tree");
}

/// A rank reads only the pieces that have any of its tiles.
template <int Dim>
void StoredFlow<Dim>::restore_array(const SavedState& state, const std::string& name, int first,
                                    int count) {
  const Tree<Dim>& tree = flow_.tree;
  std::vector<double> piece;
  for (const TileGroup group : kGroups) {
    for (const Tiles& held :
         {tree.ownership().groups[static_cast<int>(group)], tree.remote(group)}) {
      const Tiles tiles = tree.among(held, {first, count});
      if (tiles.count == 0) continue;
      if (piece.empty()) piece = state.read(name, first, count);
      std::vector<double> values;
      for (int n = 0; n < tiles.count; ++n) {
        const double* row = &piece[(tree.number_in_whole(tiles.first + n) - first) * kTileCells];
        values.insert(values.end(), row, row + kTileCells);
      }
      arrays_.at(name).upload(tiles.first, values);
    }
  }
}

template <int Dim>
void StoredFlow<Dim>::restore(const SavedState& state) {
  restore_tree(state);
  for_each_state_field(flow_,
                       [&](const std::string&, auto& field) { field.resize(flow_.tree.size()); });
  const auto tiles = static_cast<int>(state.tiles.size());
  for (const std::string& name : arrays()) {
    for (int first = 0; first < tiles; first += kTilesAtATime)
      restore_array(state, name, first, std::min(kTilesAtATime, tiles - first));
  }
  settle_around_state(flow_);
}

template class StoredFlow<2>;
template class StoredFlow<3>;

}  // namespace velia::VELIA_BACKEND
