#include "io/text_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <optional>
#include <random>

#include "gpu/errors.h"

namespace velia {
namespace {

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  const bool failed = iconv(converter, &from, &unread, &to, &room) == static_cast<std::size_t>(-1);
  iconv_close(converter);
  if (failed) return std::nullopt;
  text.resize(text.size() - room);
  return text;
}

/// By the byte-order mark, or by the zero byte in a first character from ASCII.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return "UTF-16BE";
  return nullptr;
}

void flush_to_disk(const std::filesystem::path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool flushed = file >= 0 && fsync(file) == 0;
  if (file >= 0) close(file);
  if (!flushed) fail_to_write(path);
}

}  // namespace

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::string unique_token() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}", source(), source());
}

std::string decode_text(std::string bytes, const std::string& name) {
  std::optional<std::string> decoded;
  if (const char* wide = wide_encoding(bytes)) {
    decoded = to_utf8(std::move(bytes), wide);
  } else {
    for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
      if (!decoded) decoded = to_utf8(bytes, encoding);
    }
  }
  if (!decoded || decoded->find('\0') != std::string::npos)
    throw InputError(fmt::format("{}: this is not a text file", name));
  std::string text = replaced(replaced(*decoded, "\r\n", "\n"), "\r", "\n");
  if (text.ends_with('\x1A')) text.pop_back();  // DOS's end of file.
  return replaced(replaced(text, "\uFEFF", ""), "\u00A0", " ");
}

std::string read_text(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    throw InputError(fmt::format("{}: this is a folder, not a file", path.string()));
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw InputError(fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
  std::string bytes(kLargestTextFile + 1, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  bytes.resize(file.gcount());
  if (bytes.size() > kLargestTextFile) {
    throw InputError(fmt::format("{}: the file is larger than the limit of {} MiB", path.string(),
                                 kLargestTextFile >> 20));
  }
  return decode_text(std::move(bytes), path.string());
}

std::filesystem::path path_from(const std::filesystem::path& folder, const std::string& typed) {
  std::error_code absent;
  if (std::filesystem::exists(folder / typed, absent)) return folder / typed;
  const std::string plain = replaced(typed, "\\", "/");
  if (plain.size() > 2 && plain.substr(1, 2) == ":/") {
    throw InputError(fmt::format(
        "{} is a Windows path with a drive: give the path on this machine, or from this file",
        typed));
  }
  const char* home = std::getenv("HOME");
  if (plain.starts_with("~/") && home != nullptr) return home + plain.substr(1);
  return folder / plain;
}

void fail_to_write(const std::filesystem::path& path) {
  const std::string name = path.extension() == kPartialSuffix
                               ? (path.parent_path() / path.stem().stem()).string()
                               : path.string();
  throw RunError(fmt::format("cannot write {}: {}", name,
                             errno != 0 ? std::strerror(errno) : "the write failed"));
}

void replace_file(const std::filesystem::path& path,
                  const std::function<void(const std::filesystem::path&)>& write, bool durable) {
  // Processes on several machines may write the same file at once.
  const std::filesystem::path partial = path.string() + "." + unique_token() + kPartialSuffix;
  try {
    errno = 0;
    write(partial);
    if (durable) flush_to_disk(partial);
    if (std::rename(partial.c_str(), path.c_str()) != 0) fail_to_write(path);
  } catch (...) {
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    throw;
  }
}

void write_text(const std::filesystem::path& path, const std::string& text) {
  replace_file(path, [&](const std::filesystem::path& partial) {
    std::ofstream file(partial, std::ios::binary);
    file << text;
    file.close();
    if (!file) fail_to_write(path);
  });
}

}  // namespace velia
