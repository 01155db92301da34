// General cases, from and to TOML.
#pragma once

#include "core/case/case.h"
#include "core/case/document.h"

namespace velia {

/// Throws InputError, with the place and cause, for an unknown key or an impossible value.
Case read_general_case(const Node& root);

/// Lays the general tables of a document over the case that a short one stands for. The caller
/// has checked the top-level keys.
Case amend_case(Case setup, const Node& root);

/// Throws InputError if the parts of a case contradict each other. `root` tells where they stand.
void check_case(const Case& setup, const Node& root);

/// The value of `mesh.target_error`, which a short case may give at its top.
double read_target_error(const Node& node);

// The parts of reading and checking that concern heat and vapour.
void read_phase_change(const Node& table, Case& setup);
void check_heat(const Case& setup, const Node& root);

/// Fails at the key `path`, or at the nearest table above it that the document has.
[[noreturn]] void fail_at(const Node& root, const std::string& path, const std::string& cause);

/// With every default filled in. Reading the text back gives the same case.
std::string print_case(const Case& setup);

}  // namespace velia
