// All keys of a case file, described from their declarations.
#pragma once

#include <string>

namespace velia {

/// As a JSON Schema.
std::string case_schema();

/// The text of docs/reference.md, with its tables of keys renewed.
std::string with_key_tables(const std::string& reference);

}  // namespace velia
