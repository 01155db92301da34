// A TOML file as a tree of values that know where they came from. Letter case in keys is no matter.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace velia {

using Words = std::vector<std::string>;

struct Node {
  enum class Kind { number, boolean, text, list, table };
  /// Whether the value is the file's, or was set afterwards: in place of the file's, or of none.
  enum class Origin { file, replaced, added };

  Kind kind = Kind::table;
  Origin origin = Origin::file;
  std::string key;    ///< As typed.
  std::string path;   ///< Such as "fluids.gas.density".
  std::string where;  ///< "file:line", or the option that set it.
  double value = 0;
  std::string characters;
  std::vector<Node> children;

  /// Throws InputError with the place, the key and the cause.
  [[noreturn]] void fail(const std::string& cause) const;

  /// Null if the table has no such key.
  [[nodiscard]] const Node* find(const std::string& name) const;
  [[nodiscard]] const Node& require(const std::string& name) const;
  /// Fails unless this is a table whose keys are all among `known`.
  void expect_keys(const std::vector<std::string>& known) const;

  // Each of these fails unless the value is of its kind and within its range.
  [[nodiscard]] double number() const;
  [[nodiscard]] double non_negative() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double between(double least, double most) const;
  [[nodiscard]] std::int64_t whole(std::int64_t least,
                                   std::int64_t most = std::int64_t{1} << 53) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] const std::string& text() const;
  /// The place of the text among `options`.
  [[nodiscard]] int choice(const std::vector<std::string>& options) const;
  [[nodiscard]] const std::vector<Node>& list() const;
  [[nodiscard]] const std::vector<Node>& list(std::size_t size) const;
  [[nodiscard]] const std::vector<Node>& table() const;
};

/// Gives each node below `node` the path that follows from its own.
void set_paths(Node& node);

/// Fails at the key `path`, or at the nearest table above it that the document has.
[[noreturn]] void fail_at(const Node& root, const std::string& path, const std::string& cause);

/// The value as TOML, on one line.
std::string to_toml(const Node& node);

/// Text as a TOML string.
std::string quoted(const std::string& text);

std::string lower_case(std::string text);

/// The place of the first byte that is not ASCII, or npos.
std::size_t first_beyond_ascii(const std::string& text);

struct CodePoint {
  std::uint32_t code;
  std::size_t bytes;
};

/// Of the UTF-8 character that starts there.
CodePoint code_point_at(const std::string& text, std::size_t at);

/// The UTF-8 character that starts there, with its code, since it may be invisible or look like
/// another.
std::string character_at(const std::string& text, std::size_t at);

/// One of `known` that `word` could be a misspelling of, or nothing.
std::string nearest_word(const std::string& word, const std::vector<std::string>& known);

/// "did you mean ...?" if one of `known` is near `word`, and otherwise a list of them all.
std::string suggestion(const std::string& word, const std::vector<std::string>& known);

}  // namespace velia
