#include "core/case/expression/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/case/expression/compiler.h"
#include "gpu/errors.h"

namespace velia {
namespace {

const Words kComparisons{"<=", ">=", "==", "!=", "<", ">"};
/// What binds less tightly than a comparison.
const Words kLooserSigns{"&&", "||", "?", ":", ","};
constexpr const char* kBlanks = " \t\n";
/// The functions here recurse on brackets.
constexpr int kDeepestBrackets = 200;

bool is_in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

/// The start and the length of each name and number.
std::vector<std::pair<std::size_t, std::size_t>> places_of_words(const Formula& text) {
  std::vector<std::pair<std::size_t, std::size_t>> places;
  for (auto start = std::ranges::find_if(text, is_in_word); start != text.end();) {
    const auto end = std::find_if_not(start, text.end(), is_in_word);
    places.emplace_back(start - text.begin(), end - start);
    start = std::find_if(end, text.end(), is_in_word);
  }
  return places;
}

std::size_t closing_bracket(const Formula& text, std::size_t opening) {
  int depth = 0;
  for (std::size_t at = opening; at < text.size(); ++at) {
    if (text[at] == '(' && ++depth > kDeepestBrackets)
      throw InputError(fmt::format("the expression nests more than {} brackets", kDeepestBrackets));
    if (text[at] == ')' && --depth == 0) return at;
  }
  return text.size();
}

/// Operands, and the signs between them.
struct Operands {
  Words parts{""};
  Words signs;
};

/// Outside any brackets.
Operands split_at(const Formula& text, const Words& signs) {
  Operands found;
  for (std::size_t at = 0; at < text.size();) {
    const auto sign = std::ranges::find_if(
        signs, [&](const std::string& each) { return text.compare(at, each.size(), each) == 0; });
    if (sign != signs.end()) {
      found.signs.push_back(*sign);
      found.parts.emplace_back();
      at += sign->size();
      continue;
    }
    const std::size_t end = (text[at] == '(' ? closing_bracket(text, at) : at) + 1;
    found.parts.back() += text.substr(at, end - at);
    at = end;
  }
  return found;
}

bool is_ordering(const std::string& sign) {
  return sign.front() == '<' || sign.front() == '>';
}

Formula joined_chain(const Formula& term) {
  const auto [parts, signs] = split_at(term, kComparisons);
  // `x < 1 == 0` tests a condition, as in C.
  const bool tests_condition = signs.size() == 2 && is_ordering(signs[0]) && !is_ordering(signs[1]);
  if (signs.size() < 2 || tests_condition) return term;
  if (!std::ranges::all_of(signs, is_ordering) &&
      std::ranges::count(signs, "==") < std::ssize(signs)) {
    throw InputError(
        "a chain of comparisons with == or != could mean several things: use brackets, or &&");
  }
  Words links;
  for (std::size_t n = 0; n < signs.size(); ++n)
    links.push_back(parts[n] + signs[n] + parts[n + 1]);
  return fmt::format("({})", fmt::join(links, "&&"));
}

Formula with_brackets_unchained(const Formula& text) {
  Formula result;
  std::size_t done = 0;
  for (std::size_t at = text.find('('); at != Formula::npos; at = text.find('(', done)) {
    const std::size_t end = closing_bracket(text, at);
    result += text.substr(done, at + 1 - done) + unchained(text.substr(at + 1, end - at - 1));
    done = end;
  }
  return result + text.substr(done);
}

/// Nothing unless the text is made of orderings alone, joined by && and ||.
std::optional<Formula> level_set_of(const Formula& text) {
  if (!split_at(text, {"?"}).signs.empty()) return std::nullopt;
  for (const auto& [sign, function] : {std::pair{"||", "max"}, {"&&", "min"}}) {
    Words parts = split_at(text, {sign}).parts;
    if (parts.size() == 1) continue;
    for (Formula& part : parts) {
      const std::optional<Formula> level = level_set_of(part);
      if (!level) return std::nullopt;
      part = *level;
    }
    return fmt::format("{}({})", function, fmt::join(parts, ","));
  }
  const auto [parts, signs] = split_at(text, kComparisons);
  if (signs.size() == 1 && is_ordering(signs[0])) {
    const int larger = signs[0].front() == '>' ? 0 : 1;
    // The sides may be equal where the condition holds, and no numbers where it does not.
    return fmt::format("({0}?max({1},1e-300):({1}<=0?{1}:-1))", text,
                       fmt::format("({})-({})", parts[larger], parts[1 - larger]));
  }
  const std::size_t first = text.find_first_not_of(kBlanks);
  const std::size_t last = text.find_last_not_of(kBlanks);
  if (first == Formula::npos || text[first] != '(' || closing_bracket(text, first) != last)
    return std::nullopt;
  return level_set_of(text.substr(first + 1, last - first - 1));
}

}  // namespace

Formula respelt(Formula text, const Variables& variables) {
  for (std::size_t at = text.find("**"); at != Formula::npos; at = text.find("**", at))
    text.replace(at, 2, "^ ");
  for (const auto& [start, length] : places_of_words(text)) {
    const std::string word = text.substr(start, length);
    const std::size_t end = start + length;
    if (variables.slots().contains(word)) continue;
    if (word == "and") text.replace(start, length, "&& ");
    if (word == "or") text.replace(start, length, "||");
    if ((word == "np" || word == "numpy" || word == "math") && text[end] == '.')
      text.replace(start, length + 1, length + 1, ' ');
    const std::size_t next = text.find_first_not_of(kBlanks, end);
    if (is_reserved_word(word) && next != Formula::npos && text[next] == '(')
      std::swap(text[end], text[next]);
  }
  return text;
}

Formula unchained(const Formula& text) {
  const auto [terms, signs] = split_at(with_brackets_unchained(text), kLooserSigns);
  Formula result = joined_chain(terms.front());
  for (std::size_t n = 0; n < signs.size(); ++n) result += signs[n] + joined_chain(terms[n + 1]);
  if (result.size() > kLongestFormula) {
    throw InputError(
        fmt::format("with its chains of comparisons written out, the expression passes the limit "
                    "of {} characters",
                    kLongestFormula));
  }
  return result;
}

Formula as_level_set(const Formula& text, const Variables& variables) try {
  const std::optional<Formula> level = level_set_of(unchained(respelt(text, variables)));
  if (!level || compile(*level, variables, Scope::position).is_constant()) return text;
  return *level;
} catch (const InputError&) {
  return text;  // The longer form is beyond a limit.
}

Words names_in(const Formula& text) {
  Words names;
  for (const auto& [start, length] : places_of_words(text))
    names.push_back(text.substr(start, length));
  return names;
}

Formula substituted(const Formula& text, const std::string& name, const Formula& replacement) {
  Formula result;
  std::size_t copied = 0;
  for (const auto& [start, length] : places_of_words(text)) {
    if (text.substr(start, length) != name) continue;
    result += text.substr(copied, start - copied) + "(" + replacement + ")";
    copied = start + length;
  }
  return result + text.substr(copied);
}

}  // namespace velia
