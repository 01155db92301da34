#include "app/command_line.h"
#include "gpu/errors.h"
#include "python/bindings/bindings.h"

namespace velia::python {
namespace {

void set_error(const char* kind, const std::exception& error) {
  const nb::object type = nb::module_::import_("velia.errors").attr(kind);
  PyErr_SetObject(type.ptr(), text_of(error.what()).ptr());
}

void translate_error(const std::exception_ptr& thrown, void* /*unused*/) try {
  std::rethrow_exception(thrown);
} catch (const InputError& error) {
  set_error("InputError", error);
} catch (const RunError& error) {
  set_error("RunError", error);
}

/// Bytes, since the name of a file need not be text.
int run_program(const std::vector<nb::bytes>& words) {
  std::vector<const char*> arguments;
  arguments.reserve(words.size());
  for (const nb::bytes& word : words) arguments.push_back(word.c_str());
  return run_command_line(static_cast<int>(arguments.size()), arguments.data());
}

}  // namespace

NB_MODULE(_core, module) {
  nb::register_exception_translator(translate_error);
  module.attr("version") = VELIA_VERSION;
  module.def("main", run_program);
  bind_documents(module);
  bind_meshes(module);
  bind_models(module);
  bind_runs(module);
}

}  // namespace velia::python
