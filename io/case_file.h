// General cases, from and to TOML.
#pragma once

#include "core/case.h"
#include "io/document.h"

namespace velia {

/// Throws InputError, with the place and cause, for an unknown key or an impossible value.
Case read_general_case(const Node& root);

/// Lays the general tables of a document over the case that a short one stands for. The caller
/// has checked the top-level keys.
Case amend_case(Case setup, const Node& root);

/// Throws InputError if the parts of a case contradict each other. `root` tells where they stand.
void check_case(const Case& setup, const Node& root);

/// With every default filled in. Reading the text back gives the same case.
std::string print_case(const Case& setup);

}  // namespace velia
