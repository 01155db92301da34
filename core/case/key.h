// The one declaration of a key. Reading, checking and printing it, its row in the reference and its
// entry in the schema all follow from this.
#pragma once

#include <functional>
#include <list>

#include "core/case/case.h"
#include "core/case/document.h"
#include "core/case/expression/variables.h"

namespace velia {

/// The numbers that a key takes.
struct Range {
  enum class Kind { any, non_negative, positive, between, whole };

  Kind kind = Kind::any;
  double least = -kUnlimited;
  double most = kUnlimited;
  bool takes_infinity = false;

  [[nodiscard]] bool holds(double value) const;
  /// Fails, with the cause, unless the node is one of them.
  void check(const Node& node) const;
};

inline constexpr Range kAnyNumber{};
inline constexpr Range kNonNegative{Range::Kind::non_negative, 0};
inline constexpr Range kPositive{Range::Kind::positive, 0};
inline constexpr double kLargestWhole = 0x1p53;

constexpr Range between(double least, double most) {
  return {Range::Kind::between, least, most};
}

constexpr Range whole(double least, double most = kLargestWhole) {
  return {Range::Kind::whole, least, most};
}

constexpr Range or_infinity(Range range) {
  range.takes_infinity = true;
  return range;
}

/// A key, bound to the variable that holds its value, or a table of keys. The variable's first
/// value is the default. A value outside the range, or an empty one, stands for "not given".
///
/// Keys of one name in one table are alternatives, and the kind of the value picks among them.
struct Key {
  enum class Type { number, flag, choice, text, formula, table };
  enum class Shape { single, vector, list, single_or_list, named, points };
  using Action = std::function<void(const Node& value, const Node& table)>;

  // Each of these adds a key to this table, and returns it.
  Key& number(const std::string& key, double& value, Range allowed);
  Key& number(const std::string& key, std::optional<double>& value, Range allowed);
  Key& number(const std::string& key, int& value, Range allowed);
  Key& number(const std::string& key, std::int64_t& value, Range allowed);
  Key& numbers(const std::string& key, std::vector<double>& values, Range allowed);
  Key& numbers(const std::string& key, std::map<std::string, double>& values);
  Key& vector(const std::string& key, Point<3>& value, Range allowed);
  Key& points(const std::string& key, std::vector<Point<3>>& values);
  Key& flag(const std::string& key, bool& value);
  Key& text(const std::string& key, std::string& value);
  Key& formula(const std::string& key, Formula& value, Scope reach);
  Key& formulas(const std::string& key, VectorFormula& value, Scope reach);
  Key& formulas(const std::string& key, std::map<std::string, Formula>& values, Scope reach);
  /// The options are in the order of the value's enumeration.
  template <class Choice>
  Key& choice(const std::string& key, Choice& value, const Words& options) {
    return add_choice(
        key, options, [&value] { return static_cast<int>(value); },
        [&value](int option) { value = static_cast<Choice>(option); });
  }
  /// Finds the table, or adds it.
  Key& table(const std::string& key);
  /// A list of tables, each with the keys that `add_keys` binds to one of the entries.
  template <class Entry>
  Key& tables(const std::string& key, std::vector<Entry>& values,
              void (*add_keys)(Entry& entry, Key& keys)) {
    Key& added = add(key, Type::table, Shape::list);
    const auto untouched = std::make_shared<Entry>();
    add_keys(*untouched, added);
    added.count = [&values, untouched] { return values.size(); };
    added.entry = [&values, add_keys](std::size_t number) {
      if (number == values.size()) values.emplace_back();
      Key keys;
      add_keys(values.at(number), keys);
      return keys;
    };
    return added;
  }

  // Each of these says more of this key, and returns it.
  Key& means(std::string words);
  /// For a default that is no plain value.
  Key& by_default(std::string words);
  Key& needed();
  Key& printed_if(bool condition);
  /// A formula that drives the flow: steps resolve what it does in time, and land on its switches.
  Key& drives();
  /// Where it stands in its table, and so when it is read and printed.
  Key& after(std::string sibling);
  /// Runs once the value has been read. It is given the value, and the table that holds it.
  Key& then(Action action);

  /// Puts the keys at every depth where `after` has asked.
  void arrange();
  [[nodiscard]] Words names() const;
  /// Whether the bound value stands for one that was given.
  [[nodiscard]] bool has_value() const;
  /// Whether `usual` is its default, and no words are.
  [[nodiscard]] bool has_plain_default() const;

  std::string name;
  Type type = Type::table;
  Shape shape = Shape::single;
  int length = 0;  ///< Of a vector or a point. A table hands it to its keys.
  Range range;
  Words choices;
  Scope scope = Scope::global;

  std::string meaning;
  Node usual;
  std::string usual_words;
  std::string group;  ///< What the reference calls tables that have the same keys.
  /// The title of the module that declared it, or empty for the flow itself.
  std::optional<std::string> owner;
  std::string follows;
  bool is_needed = false;
  bool is_printed = true;
  bool is_driver = false;
  /// The table's first key may stand for all of it. Giving that key returns the others to their
  /// defaults.
  bool has_leading_key = false;

  std::function<Node()> get;
  std::function<void(const Node&)> set;  ///< For a value that has been checked.
  Action afterwards;
  // Of a list of tables, whose children only show what an entry has. The entry after the last is
  // added when it is asked for.
  std::function<std::size_t()> count;
  std::function<Key(std::size_t)> entry;
  std::list<Key> children;

 private:
  Key& add(const std::string& key, Type kind, Shape form);
  template <class Value>
  Key& bind(Value& value);
  template <class Value>
  Key& add_numbers(const std::string& key, Shape form, Value& value, Range allowed);
  template <class Value>
  Key& add_formulas(const std::string& key, Shape form, Value& value, Scope reach);
  Key& add_choice(const std::string& key, const Words& options, const std::function<int()>& chosen,
                  const std::function<void(int)>& choose);
};

/// Calls `visit` on each key below `table`, at every depth.
void for_each_key(Key& table, const std::function<void(Key&)>& visit);

/// Likewise on the pairs of keys of two tables that were declared alike.
void for_each_pair(Key& table, const Key& twin, const std::function<void(Key&, const Key&)>& visit);

}  // namespace velia
