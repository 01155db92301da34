// The tables [[solid]], with their files.
#pragma once

#include <filesystem>

#include "io/case/key_reader.h"

namespace velia {

/// The case of a checkpoint is only compared with another, and its files may have moved.
enum class SolidFiles { read, skip };

/// Adds the document's solids to a case that has its domain and its mesh.
void read_solids(KeyReader& reader, const Node& root, SolidFiles files, Case& setup);

/// The files that a document's solids name, as far as they can be told without reading it all.
std::vector<std::filesystem::path> solid_files_of(const Node& root);

}  // namespace velia
