// Reading text as people save it, and writing files that are whole or absent.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace velia {

inline constexpr std::size_t kLargestTextFile = 1 << 20;

/// From UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends, to UTF-8 with line feeds.
/// `name` is for messages. Throws InputError if the bytes are not text.
std::string decode_text(std::string bytes, const std::string& name);

/// Reads and decodes. Throws InputError if the file cannot be read or is too large.
std::string read_text(const std::filesystem::path& path);

/// The file that another in `folder` names, perhaps with backslashes or with "~/".
std::filesystem::path path_from(const std::filesystem::path& folder, const std::string& typed);

std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// Hexadecimal digits that no other call gives, in any process.
std::string unique_token();

/// Has `write` make a temporary file, which then replaces `path`. If anything fails, `path` stays
/// as it was and RunError is thrown. A `durable` file is on the disk before it takes its name.
void replace_file(const std::filesystem::path& path,
                  const std::function<void(const std::filesystem::path&)>& write,
                  bool durable = false);

void write_text(const std::filesystem::path& path, const std::string& text);

/// Throws RunError with the system's reason for the last failure.
[[noreturn]] void fail_to_write(const std::filesystem::path& path);

/// `replace_file` appends a point, a token and this to a name.
inline constexpr const char* kPartialSuffix = ".partial";

}  // namespace velia
