// The reference's tables of keys, in Markdown.
#pragma once

#include "core/case/key.h"

namespace velia {

/// The keys below `root` that one module declared, or with "" the flow itself.
std::string table_of_keys(const Key& root, const std::string& owner = "");

/// The keys of several problems, each with the problems that it is for.
std::string table_of_keys(const std::map<std::string, Key>& problems);

/// Replaces what stands between each `<!-- NAME -->` and the next `<!-- end -->`. Throws InputError
/// if the page lacks one.
std::string with_sections(std::string page, const std::map<std::string, std::string>& sections);

}  // namespace velia
