// What a run answers.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace velia {

struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<double>> rows;

  /// Empty if there is no such column.
  [[nodiscard]] std::vector<double> column(const std::string& name) const;
};

enum class Dimension { none, length, speed, time, pressure, rate };

/// In SI.
const char* symbol_of(Dimension dimension);

struct Result {
  std::string name;
  double value;
  Dimension dimension = Dimension::none;
  /// The absolute uncertainty from the mesh, the domain and the wait, where it is known.
  std::optional<double> error = {};

  /// Such as "0.24031 +- 0.0012".
  [[nodiscard]] std::string text(int digits, double unit = 1) const;
};

/// What a published correlation gives for one of the results.
struct Comparison {
  std::string result;
  double value;
  std::string source;
};

/// A case's units, in SI.
struct Units {
  double length;
  double speed;
  double pressure;

  [[nodiscard]] double of(Dimension dimension) const;
};

struct Results {
  std::vector<Result> values;
  std::vector<Comparison> comparisons;
  std::vector<std::string> warnings;
  /// Why the run found no steady answer, if it found none.
  std::string diagnosis;
  /// Profiles along x, and what they run along.
  Table wall;
  std::string profile_name = "wall";
  std::optional<Units> units;
  /// For a problem that is solved in SI: the units of its results and columns, by their names.
  std::map<std::string, std::string> symbols;

  /// With its unit, if it has a symbol.
  [[nodiscard]] std::string text_of(const Result& result, int digits) const;
  /// Such as "0.24 m/s", or nothing if the case has no units or the result no dimension.
  [[nodiscard]] std::string in_si(const Result& result) const;
  [[nodiscard]] std::optional<double> find(const std::string& name) const;
  [[nodiscard]] std::optional<double> error_of(const std::string& name) const;
};

}  // namespace velia
