// General cases, from and to TOML.
#pragma once

#include "core/case/case.h"
#include "core/case/document.h"

namespace velia {

/// Throws InputError, with the place and cause, for an unknown key or an impossible value.
Case read_general_case(const Node& root);

/// Lays the general tables of a document over the case that a short one stands for. The caller
/// has checked the top-level keys.
Case amend_case(const Case& setup, const Node& root);

/// Throws InputError if the parts of a case contradict each other. `root` tells where they stand.
void check_case(const Case& setup, const Node& root);

/// Those at the top of a general case.
Words general_key_names();

/// With every default filled in. Reading the text back gives the same case, unless some tables are
/// `left_out`.
std::string print_case(Case setup, const Words& left_out = {});

}  // namespace velia
