// The parts of the module velia._core. python/velia/_core.pyi has their types, and the package
// around it is what users see.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <memory>

namespace velia::python {

namespace nb = nanobind;

void bind_documents(nb::module_& module);
void bind_meshes(nb::module_& module);
void bind_models(nb::module_& module);
void bind_runs(nb::module_& module);

/// A message may quote bytes that are no UTF-8.
inline nb::object text_of(const std::string& bytes) {
  return nb::steal(PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

/// Takes over the values. With one column the array has one dimension.
template <class T>
nb::object array_of(std::vector<T> values, std::size_t columns = 1) {
  auto held = std::make_unique<std::vector<T>>(std::move(values));
  T* data = held->data();
  const std::size_t shape[] = {held->size() / columns, columns};
  const nb::capsule owner(held.release(),
                          [](void* own) noexcept { delete static_cast<std::vector<T>*>(own); });
  return nb::cast(nb::ndarray<nb::numpy, T>(data, columns == 1 ? 1 : 2, shape, owner));
}

}  // namespace velia::python
