// Surfaces from STL files, binary or text.
#pragma once

#include <filesystem>
#include <string_view>

#include "core/solids/closed_surface.h"

namespace velia {

inline constexpr std::size_t kMostTriangles = 10'000'000;
inline constexpr std::uintmax_t kLargestStlFile = std::uintmax_t{1} << 30U;

/// Throws InputError if the file cannot be read or is too large.
std::string read_stl_bytes(const std::filesystem::path& path);

/// Of those bytes, as hexadecimal digits.
std::string checksum_of(std::string_view bytes);

/// Joins the corners that are the same but for rounding, and drops repeated triangles and those
/// with no area. Throws InputError, with the cause, unless that leaves a closed surface.
TriangleMesh parse_stl(std::string_view bytes);

}  // namespace velia
