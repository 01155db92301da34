// Reading a document into the variables that keys are bound to.
#pragma once

#include "core/case/key.h"

namespace velia {

/// Each call throws InputError, with the place and cause, for a value that its key does not take.
class KeyReader {
 public:
  /// Whether a document must give every needed key, or only those that have no value yet.
  enum class Needs { all, unset };

  explicit KeyReader(Needs needs) : needs_(needs) {}

  /// `node` must outlive the reader.
  void read(const Key& key, const Node& node);
  /// For a table whose unknown keys are the caller's matter.
  void read_entries(const Key& table, const Node& node);

  /// Last, once the case has settled which names there are.
  void check_formulas(const Variables& variables) const;

 private:
  void check(const Key& key, const Node& node);
  void check_entry(const Key& key, const Node& node);
  void read_table(const Key& table, const Node& node);
  void read_tables(const Key& list, const Node& node);

  Needs needs_;
  std::vector<std::pair<const Node*, Scope>> formulas_;
};

/// Runs `action`, and gives any InputError the node's place.
void at_node(const Node& node, const std::function<void()>& action);

}  // namespace velia
