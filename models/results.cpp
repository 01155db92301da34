#include "models/results.h"

#include <fmt/format.h>

#include <algorithm>

namespace velia {

std::vector<double> Table::column(const std::string& name) const {
  const auto found = std::find(columns.begin(), columns.end(), name);
  std::vector<double> values;
  if (found == columns.end()) return values;
  for (const std::vector<double>& row : rows) values.push_back(row[found - columns.begin()]);
  return values;
}

const char* symbol_of(Dimension dimension) {
  constexpr const char* kSymbols[] = {"", "m", "m/s", "s", "Pa", "1/s"};
  return kSymbols[static_cast<int>(dimension)];
}

double Units::of(Dimension dimension) const {
  switch (dimension) {
    case Dimension::length: return length;
    case Dimension::speed: return speed;
    case Dimension::time: return length / speed;
    case Dimension::pressure: return pressure;
    case Dimension::rate: return speed / length;
    default: return 1;
  }
}

std::string Result::text(int digits, double unit) const {
  const std::string number = fmt::format("{:.{}g}", value * unit, digits);
  return error > 0 ? fmt::format("{} +- {:.2g}", number, *error * unit) : number;
}

std::string Results::text_of(const Result& result, int digits) const {
  const auto symbol = symbols.find(result.name);
  return result.text(digits) + (symbol == symbols.end() ? "" : " " + symbol->second);
}

std::string Results::in_si(const Result& result) const {
  if (!units || result.dimension == Dimension::none) return {};
  return fmt::format("{} {}", result.text(5, units->of(result.dimension)),
                     symbol_of(result.dimension));
}

std::optional<double> Results::find(const std::string& name) const {
  for (const Result& result : values) {
    if (result.name == name) return result.value;
  }
  return std::nullopt;
}

std::optional<double> Results::error_of(const std::string& name) const {
  const auto found = std::ranges::find(values, name, &Result::name);
  return found == values.end() ? std::nullopt : found->error;
}

}  // namespace velia
