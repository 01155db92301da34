// Arrays of numbers and text in an HDF5 file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace velia {

/// Failures throw RunError while writing, and InputError while reading. T is double, int or char.
class Hdf5File {
 public:
  /// Opens a file to read.
  explicit Hdf5File(std::filesystem::path path);
  /// Makes a file, whose first `preamble` bytes HDF5 leaves to the caller.
  Hdf5File(std::filesystem::path path, std::size_t preamble);
  ~Hdf5File();
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;

  /// Unlike the destructor, this reports a failure.
  void close();

  template <class T>
  void create(const std::string& name, std::size_t rows, std::size_t columns);
  template <class T>
  void write_rows(const std::string& name, std::size_t first, std::span<const T> values);

  template <class T>
  void write(const std::string& name, std::span<const T> values, std::size_t columns = 1) {
    create<T>(name, values.size() / columns, columns);
    write_rows(name, 0, values);
  }

  /// Fails unless the array has these rows, and this many columns.
  template <class T>
  [[nodiscard]] std::vector<T> read_rows(const std::string& name, std::size_t first,
                                         std::size_t rows, std::size_t columns) const;

  template <class T>
  [[nodiscard]] std::vector<T> read(const std::string& name, std::size_t columns = 1) const {
    return read_rows<T>(name, 0, shape_of(name).first, columns);
  }

 private:
  class Handle;

  [[nodiscard]] std::pair<std::size_t, std::size_t> shape_of(const std::string& name) const;
  void transfer(const std::string& name, std::int64_t type, std::size_t first, std::size_t count,
                const void* from, void* to) const;
  std::int64_t checked(std::int64_t status, const std::string& name) const;

  std::filesystem::path path_;
  bool writing_;
  std::int64_t file_ = -1;
};

}  // namespace velia
