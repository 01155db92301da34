// A flow as a checkpoint has it: all tiles of the whole tree in their order, however it is cut.
#pragma once

#include "core/flow/flow.h"
#include "core/run/saved_state.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
class StoredFlow {
 public:
  explicit StoredFlow(Flow<Dim>& flow);

  // These are those of `Solver`.
  [[nodiscard]] std::vector<TileRecord> tiles() const;
  [[nodiscard]] std::vector<double> cuts() const;
  [[nodiscard]] std::vector<std::string> arrays() const;
  [[nodiscard]] std::vector<double> read(const std::string& array, int first, int count) const;
  void restore(const SavedState& state);

 private:
  struct Array {
    std::function<std::vector<double>(Tiles)> download;
    std::function<void(int first, std::span<const double>)> upload;
  };

  template <int Components>
  void add(const std::string& name, Storage<double, Components>& field);
  void restore_tree(const SavedState& state);
  void restore_array(const SavedState& state, const std::string& name, int first, int count);

  Flow<Dim>& flow_;
  std::map<std::string, Array> arrays_;
};

}  // namespace velia::VELIA_BACKEND
