#include "io/case/schema.h"

#include <algorithm>

#include "io/json.h"

namespace velia {
namespace {

Json number_schema(const Range& range) {
  Json schema{{"type", range.kind == Range::Kind::whole ? "integer" : "number"}};
  if (std::isfinite(range.least))
    schema[range.kind == Range::Kind::positive ? "exclusiveMinimum" : "minimum"] = range.least;
  if (std::isfinite(range.most)) schema["maximum"] = range.most;
  return schema;
}

Json array_of(const Json& entry) {
  return {{"type", "array"}, {"items", entry}};
}

/// How many entries a vector has depends on the geometry.
Json vector_of(const Json& entry) {
  Json schema = array_of(entry);
  schema["minItems"] = 2;
  schema["maxItems"] = 3;
  return schema;
}

Json either(const Json& one, const Json& other) {
  return {{"anyOf", Json::array({one, other})}};
}

Json schema_of(const Key& key);

/// A key of a name that is there already becomes an alternative.
void add_properties(const Key& table, Json& properties) {
  for (const Key& key : table.children) {
    Json schema = schema_of(key);
    // A number then goes to the key that has its range.
    const bool has_number = std::ranges::any_of(table.children, [&](const Key& other) {
      return other.name == key.name && other.type == Key::Type::number;
    });
    if (has_number && key.type == Key::Type::formula) schema["type"] = "string";
    Json& entry = properties[key.name];
    if (entry.is_null()) entry = schema;
    if (entry == schema) continue;
    if (entry.size() > 1) entry = {{"anyOf", Json::array({entry})}};
    if (std::ranges::count(entry["anyOf"], schema) == 0) entry["anyOf"].push_back(schema);
  }
}

Json entry_schema(const Key& key) {
  switch (key.type) {
    case Key::Type::number: return number_schema(key.range);
    case Key::Type::flag: return {{"type", "boolean"}};
    case Key::Type::choice: return {{"enum", key.choices}};
    case Key::Type::text: return {{"type", "string"}};
    case Key::Type::formula: return {{"type", Json::array({"string", "number"})}};
    default:
      Json table{{"type", "object"}, {"additionalProperties", false}};
      add_properties(key, table["properties"]);
      return key.has_leading_key ? either(entry_schema(key.children.front()), table) : table;
  }
}

Json shaped_schema(const Key& key) {
  Json entry = entry_schema(key);
  switch (key.shape) {
    case Key::Shape::single: return entry;
    case Key::Shape::vector: return vector_of(entry);
    case Key::Shape::list: return array_of(entry);
    case Key::Shape::single_or_list: return either(entry, array_of(entry));
    case Key::Shape::points: return array_of(vector_of(entry));
    default: return {{"type", "object"}, {"additionalProperties", entry}};
  }
}

Json schema_of(const Key& key) {
  Json schema = shaped_schema(key);
  schema["description"] = key.meaning;
  if (!key.has_plain_default()) return schema;
  const Node& usual = key.usual;
  if (usual.kind == Node::Kind::number && std::isfinite(usual.value))
    schema["default"] = usual.value;
  if (usual.kind == Node::Kind::boolean) schema["default"] = usual.value != 0;
  if (usual.kind == Node::Kind::text) schema["default"] = usual.characters;
  return schema;
}

/// What a table must have, at every depth.
Json needs_of(const Key& table) {
  Json needs = Json::object();
  for (const Key& key : table.children) {
    if (key.is_needed) needs["required"].push_back(key.name);
    if (const Json below = needs_of(key); !below.empty()) needs["properties"][key.name] = below;
  }
  return needs;
}

}  // namespace

std::string json_schema(const Key& general, const std::map<std::string, Key>& problems) {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "A case for Velia"},
              {"type", "object"}};
  Json properties;
  add_properties(general, properties);
  Json as_general = needs_of(general);
  as_general["propertyNames"]["enum"] = general.names();
  Json as_short;
  for (const auto& [name, keys] : problems) {
    add_properties(keys, properties);
    Json rule;
    rule["if"]["properties"]["problem"]["const"] = name;
    rule["then"] = needs_of(keys);
    Json& allowed = rule["then"]["propertyNames"]["enum"] = general.names();
    for (const std::string& key : keys.names()) {
      if (std::ranges::count(allowed, Json(key)) == 0) allowed.push_back(key);
    }
    as_short["allOf"].push_back(rule);
  }
  schema["properties"] = properties;
  schema["if"]["required"].push_back("problem");
  schema["then"] = as_short;
  schema["else"] = as_general;
  return text_of(schema);
}

}  // namespace velia
