// From TOML, and from the command line, to a document.
#pragma once

#include <filesystem>

#include "core/case/document.h"

namespace velia {

inline constexpr int kDeepestNesting = 16;

/// `name` is for messages. Throws InputError, with a hint for the usual slips, if it is not TOML.
Node parse_document(const std::string& typed, const std::string& name);

Node read_document(const std::filesystem::path& path);

/// A value as on a command line: TOML, a number such as .5, or else text.
Node parse_value(const std::string& text, const std::string& where);

/// Applies "KEY=VALUE".
void override_key(Node& root, const std::string& assignment, const std::string& where = "--set");

/// Puts `value` at a dotted `path`, in which a number picks an entry of a list.
void set_key(Node& root, const std::string& path, Node value);

}  // namespace velia
