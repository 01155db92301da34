#include "io/case/key_tables.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "gpu/errors.h"

namespace velia {
namespace {

std::string range_words(const Range& range) {
  switch (range.kind) {
    case Range::Kind::any: return "number";
    case Range::Kind::non_negative: return range.takes_infinity ? "0 to `inf`" : "0 or more";
    case Range::Kind::positive: return range.takes_infinity ? "positive, or `inf`" : "positive";
    case Range::Kind::between: return fmt::format("{:g} to {:g}", range.least, range.most);
    default:
      return fmt::format("whole, from {}{}", range.least,
                         range.most < kLargestWhole ? fmt::format(" to {}", range.most) : "");
  }
}

std::string entry_words(const Key& key) {
  switch (key.type) {
    case Key::Type::number: return range_words(key.range);
    case Key::Type::flag: return "`true`, `false`";
    case Key::Type::choice: return fmt::format("`\"{}\"`", fmt::join(key.choices, "\"`, `\""));
    case Key::Type::text: return "text";
    case Key::Type::formula: return "expression";
    default: return "table";
  }
}

std::string value_words(const Key& key) {
  switch (key.shape) {
    case Key::Shape::single: return entry_words(key);
    case Key::Shape::vector: return "vector: " + entry_words(key);
    case Key::Shape::named: return "`{ NAME = " + entry_words(key) + " }`";
    case Key::Shape::points: return "list of vectors";
    default: return entry_words(key) + ", or a list";
  }
}

std::string default_words(const Key& key) {
  if (!key.has_plain_default()) {
    if (!key.usual_words.empty()) return key.usual_words;
    return key.is_needed ? "needed" : "none";
  }
  return key.shape == Key::Shape::vector ? "zeros" : "`" + to_toml(key.usual) + "`";
}

struct Row {
  Words places;
  Words names;
  std::string rest;
};

std::string cells_after_name(const Key& key) {
  return fmt::format("{} | {} | {}", value_words(key), default_words(key), key.meaning);
}

/// A table's own keys come before those of the tables in it, and like keys share a row.
void add_rows(const Key& table, const std::string& place, const std::string& owner,
              std::vector<Row>& rows) {
  const auto is_heading = [&](const Key& key) {
    return place.empty() && key.type == Key::Type::table;
  };
  for (const Key& key : table.children) {
    if (is_heading(key) || key.owner.value_or("") != owner) continue;
    const Row row{{place}, {key.name}, cells_after_name(key)};
    if (!rows.empty() && rows.back().places == row.places && rows.back().rest == row.rest) {
      rows.back().names.push_back(key.name);
    } else {
      rows.push_back(row);
    }
  }
  std::string last_group;
  for (const Key& key : table.children) {
    if (!key.group.empty() && std::exchange(last_group, key.group) == key.group) continue;
    const std::string heading = key.shape == Key::Shape::list ? "[" + key.name + "]" : key.name;
    const std::string name = is_heading(key) ? "`[" + heading + "]`" : "`" + key.name + "`";
    add_rows(key, key.group.empty() ? name : key.group, owner, rows);
  }
}

std::string markdown_of(const std::vector<Row>& rows, const std::string& first_heading) {
  std::string text = fmt::format(
      "| {} | Key | Value | Default | Meaning |\n|---|---|---|---|---|\n", first_heading);
  Words last_places;
  for (const Row& row : rows) {
    const bool repeats = std::exchange(last_places, row.places) == row.places;
    text += fmt::format("| {} | `{}` | {} |\n", fmt::join(repeats ? Words{} : row.places, ", "),
                        fmt::join(row.names, "`, `"), row.rest);
  }
  return text;
}

}  // namespace

std::string table_of_keys(const Key& root, const std::string& owner) {
  std::vector<Row> rows;
  add_rows(root, "", owner, rows);
  return markdown_of(rows, "Table");
}

std::string table_of_keys(const std::map<std::string, Key>& problems) {
  std::vector<Row> rows;
  for (const auto& [problem, keys] : problems) {
    for (const Key& key : keys.children) {
      const Row row{{}, {key.name}, cells_after_name(key)};
      auto same = std::ranges::find_if(rows, [&](const Row& other) {
        return other.names == row.names && other.rest == row.rest;
      });
      if (same == rows.end()) same = rows.insert(same, row);
      same->places.push_back(problem);
    }
  }
  std::ranges::stable_sort(rows, [](const Row& a, const Row& b) {
    return a.places.size() != b.places.size() ? a.places.size() > b.places.size()
                                              : a.places < b.places;
  });
  for (Row& row : rows) {
    if (row.places.size() == problems.size()) row.places = {"all"};
  }
  return markdown_of(rows, "For");
}

std::string with_sections(std::string page, const std::map<std::string, std::string>& sections) {
  for (const auto& [name, text] : sections) {
    const std::string marker = fmt::format("<!-- {} -->\n", name);
    const std::size_t start = page.find(marker);
    const std::size_t end = page.find("<!-- end -->", start);
    if (end == std::string::npos)
      throw InputError(fmt::format("the page lacks <!-- {} --> and its <!-- end -->", name));
    page.replace(start + marker.size(), end - start - marker.size(), text);
  }
  return page;
}

}  // namespace velia
