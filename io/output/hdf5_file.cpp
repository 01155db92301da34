#include "io/output/hdf5_file.h"

#include <fmt/format.h>
#include <hdf5.h>

#include <cstring>
#include <mutex>
#include <utility>

#include "gpu/errors.h"
#include "io/text_file.h"

namespace velia {
namespace {

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  return std::is_same_v<T, int> ? H5T_NATIVE_INT : H5T_NATIVE_CHAR;
}

/// HDF5 is often built for one thread at a time.
[[nodiscard]] std::unique_lock<std::recursive_mutex> take_library() {
  static std::recursive_mutex mutex;
  static std::once_flag once;
  std::unique_lock turn(mutex);
  // After a failed write, HDF5's clean-up at exit would try that file again, and can crash.
  std::call_once(once, [] { H5dont_atexit(); });
  H5Eset_auto(H5E_DEFAULT, nullptr, nullptr);
  return turn;
}

/// Many a cluster's file system has no locks. None is needed: a file is whole before it has its
/// name.
hid_t access_without_locks() {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);
  return access;
}

}  // namespace

/// Owns an identifier of any kind.
class Hdf5File::Handle {
 public:
  Handle(const Hdf5File& file, hid_t id, const std::string& name) : id_(file.checked(id, name)) {}
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  hid_t operator*() const { return id_; }

 private:
  hid_t id_;
};

Hdf5File::Hdf5File(std::filesystem::path path) : path_(std::move(path)), writing_(false) {
  const auto turn = take_library();
  const Handle access(*this, access_without_locks(), "/");
  errno = 0;
  file_ = H5Fopen(path_.c_str(), H5F_ACC_RDONLY, *access);
  // The file is not at fault then, and must not be given up.
  if (file_ < 0 && errno != 0)
    throw RunError(fmt::format("cannot open {}: {}", path_.string(), std::strerror(errno)));
  checked(file_, "/");
}

Hdf5File::Hdf5File(std::filesystem::path path, std::size_t preamble)
    : path_(std::move(path)), writing_(true) {
  const auto turn = take_library();
  const Handle access(*this, access_without_locks(), "/");
  const Handle properties(*this, H5Pcreate(H5P_FILE_CREATE), "/");
  H5Pset_userblock(*properties, preamble);
  file_ = checked(H5Fcreate(path_.c_str(), H5F_ACC_TRUNC, *properties, *access), "/");
}

Hdf5File::~Hdf5File() {
  const auto turn = take_library();
  if (file_ >= 0) H5Fclose(file_);
}

void Hdf5File::close() {
  const auto turn = take_library();
  checked(H5Fclose(std::exchange(file_, -1)), "/");
}

std::int64_t Hdf5File::checked(std::int64_t status, const std::string& name) const {
  if (status >= 0) return status;
  if (writing_) fail_to_write(path_);
  throw InputError(fmt::format("{}: '{}' is missing or malformed", path_.string(), name));
}

std::pair<std::size_t, std::size_t> Hdf5File::shape_of(const std::string& name) const {
  const auto turn = take_library();

  const Handle array(*this, H5Dopen(file_, name.c_str(), H5P_DEFAULT), name);
  const Handle space(*this, H5Dget_space(*array), name);
  hsize_t shape[2] = {};
  checked(H5Sget_simple_extent_ndims(*space) == 2
              ? H5Sget_simple_extent_dims(*space, shape, nullptr)
              : -1,
          name);
  return {shape[0], shape[1]};
}

template <class T>
void Hdf5File::create(const std::string& name, std::size_t rows, std::size_t columns) {
  const auto turn = take_library();
  const hsize_t shape[2] = {rows, columns};
  const Handle space(*this, H5Screate_simple(2, shape, nullptr), name);
  const Handle links(*this, H5Pcreate(H5P_LINK_CREATE), name);
  H5Pset_create_intermediate_group(*links, 1);
  const Handle array(
      *this, H5Dcreate(file_, name.c_str(), type_of<T>(), *space, *links, H5P_DEFAULT, H5P_DEFAULT),
      name);
}

/// Writes `count` values if `from` is given, and otherwise reads them, from the row `first` on.
void Hdf5File::transfer(const std::string& name, std::int64_t type, std::size_t first,
                        std::size_t count, const void* from, void* to) const {
  if (count == 0) return;
  const auto turn = take_library();
  const std::size_t columns = shape_of(name).second;
  const hsize_t start[2] = {first, 0};
  const hsize_t shape[2] = {count / columns, columns};
  const Handle array(*this, H5Dopen(file_, name.c_str(), H5P_DEFAULT), name);
  const Handle in_file(*this, H5Dget_space(*array), name);
  const Handle in_memory(*this, H5Screate_simple(2, shape, nullptr), name);
  checked(H5Sselect_hyperslab(*in_file, H5S_SELECT_SET, start, nullptr, shape, nullptr), name);
  if (from == nullptr) {
    checked(H5Dread(*array, type, *in_memory, *in_file, H5P_DEFAULT, to), name);
    return;
  }
  checked(H5Dwrite(*array, type, *in_memory, *in_file, H5P_DEFAULT, from), name);
  checked(H5Dflush(*array), name);
}

template <class T>
void Hdf5File::write_rows(const std::string& name, std::size_t first, std::span<const T> values) {
  transfer(name, type_of<T>(), first, values.size(), values.data(), nullptr);
}

template <class T>
std::vector<T> Hdf5File::read_rows(const std::string& name, std::size_t first, std::size_t rows,
                                   std::size_t columns) const {
  const auto [all_rows, all_columns] = shape_of(name);
  const bool fits = all_columns == columns && first + rows <= all_rows &&
                    all_rows <= std::filesystem::file_size(path_);
  checked(fits ? 0 : -1, name);
  std::vector<T> values(rows * columns);
  transfer(name, type_of<T>(), first, values.size(), nullptr, values.data());
  return values;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type.
#define VELIA_INSTANTIATE(T)                                                                \
  template void Hdf5File::create<T>(const std::string&, std::size_t, std::size_t);          \
  template void Hdf5File::write_rows(const std::string&, std::size_t, std::span<const T>);  \
  template std::vector<T> Hdf5File::read_rows(const std::string&, std::size_t, std::size_t, \
                                              std::size_t) const;
// NOLINTEND(bugprone-macro-parentheses)
VELIA_INSTANTIATE(double)
VELIA_INSTANTIATE(int)
VELIA_INSTANTIATE(char)

}  // namespace velia
