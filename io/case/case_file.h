// General cases, from and to TOML.
#pragma once

#include "core/case/case.h"
#include "core/case/document.h"
#include "io/case/solid_reader.h"
#include "models/results.h"

namespace velia {

/// Throws InputError, with the place and cause, for an unknown key or an impossible value.
Case read_general_case(const Node& root, SolidFiles files = SolidFiles::read);

/// Lays the general tables of a document over the case that a short one stands for. The caller
/// has checked the top-level keys. With `units`, the properties of modules are given in SI.
Case amend_case(const Case& setup, const Node& root, const std::optional<Units>& units);

/// Throws InputError if the parts of a case contradict each other. `root` tells where they stand.
void check_case(const Case& setup, const Node& root);

/// Throws InputError if a time between steps or events would keep the run from getting anywhere.
void check_interval(const Case& setup, const Node& root, const std::string& path, double interval);

/// Throws InputError if a variable was set from outside the file, which neither declares nor reads
/// it. Returns warnings of others whose values have no effect.
Words check_variables(const Case& setup, const Node& root);

/// Those at the top of a general case.
Words general_key_names();

/// With every default filled in. Reading the text back gives the same case, unless some tables are
/// `left_out`.
std::string print_case(Case setup, const Words& left_out = {});

}  // namespace velia
