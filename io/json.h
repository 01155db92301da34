// JSON as Velia writes it: with its keys in their order. This header is slow to compile.
#pragma once

#include <nlohmann/json.hpp>

namespace velia {

using Json = nlohmann::ordered_json;

/// For a file.
inline std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace velia
