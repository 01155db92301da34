#include "study/names.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "gpu/errors.h"
#include "study/findings.h"
#include "study/subject.h"

namespace velia {
namespace {

/// The numbers of a case change its answers, but not what they are called.
std::string kind_of_run(const std::vector<Node>& values) {
  std::string kind;
  for (const Node& value : values) {
    if (value.kind != Node::Kind::number) kind += to_toml(value) + "\n";
  }
  return kind;
}

const std::string* first_unknown(const std::optional<Words>& wanted, const Words& known) {
  if (!wanted) return nullptr;
  const auto unknown = std::ranges::find_if(
      *wanted, [&](const std::string& name) { return std::ranges::count(known, name) == 0; });
  return unknown == wanted->end() ? nullptr : &*unknown;
}

void add_new(const Words& names, Words& known) {
  for (const std::string& name : names) {
    if (std::ranges::count(known, name) == 0) known.push_back(name);
  }
}

}  // namespace

void check_names(const Study& study, const Plan& plan) {
  OutputNames known;
  const std::array lists{std::tuple{"results", &study.results, &known.results},
                         std::tuple{"series", &study.series, &known.series},
                         std::tuple{"profiles", &study.profiles, &known.profiles}};
  const auto is_lacking = [](const auto& list) {
    return first_unknown(*std::get<1>(list), *std::get<2>(list)) != nullptr;
  };
  std::set<std::string> kinds;
  for (std::size_t run = 0; run < plan.values.size() && std::ranges::any_of(lists, is_lacking);
       ++run) {
    const std::string kind = kind_of_run(plan.values[run]);
    if (!study.model && kinds.contains(kind)) continue;
    try {
      const OutputNames names = output_names_of(study, document_of(study, plan, run));
      add_new(names.results, known.results);
      add_new(names.series, known.series);
      add_new(names.profiles, known.profiles);
      kinds.insert(kind);
    } catch (const InputError&) {
      continue;  // The run will record it.
    }
  }
  for (auto [key, wanted, names] : lists) {
    const std::string* unknown = first_unknown(*wanted, *names);
    if (unknown == nullptr) continue;
    std::erase_if(*names,
                  [](const std::string& name) { return name.ends_with(kCorrelationSuffix); });
    fail_at(study.file, key,
            fmt::format("no run has '{}'; {}", *unknown,
                        names->empty() ? "they have none" : suggestion(*unknown, *names)));
  }
}

}  // namespace velia
