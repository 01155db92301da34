// Cases and studies, from files, from text and from Python's values.
#include "cases/job/job.h"
#include "io/text_file.h"
#include "python/bindings/bindings.h"
#include "study/conduct.h"

namespace velia::python {
namespace {

/// The package has turned all else into these five types, or refused it.
Node node_from(nb::handle value, const std::string& where) {
  Node node;
  node.where = where;
  if (nb::isinstance<nb::dict>(value)) {
    for (const auto& [key, entry] : nb::borrow<nb::dict>(value))
      node.children.emplace_back(node_from(entry, where)).key = nb::cast<std::string>(key);
  } else if (nb::isinstance<nb::list>(value)) {
    node.kind = Node::Kind::list;
    for (const nb::handle entry : value) node.children.push_back(node_from(entry, where));
  } else if (nb::isinstance<nb::str>(value)) {
    node.kind = Node::Kind::text;
    node.characters = nb::cast<std::string>(value);
  } else {
    node.kind = nb::isinstance<nb::bool_>(value) ? Node::Kind::boolean : Node::Kind::number;
    node.value = PyFloat_AsDouble(value.ptr());
  }
  return node;
}

std::pair<std::string, Words> check_document(const Node& root, const std::filesystem::path& path) {
  if (is_study(root)) return {describe(read_study(root, path)), {}};
  const Problem problem = read_problem(root);
  return {describe(problem), problem.caveats};
}

}  // namespace

void bind_documents(nb::module_& module) {
  nb::class_<Node>(module, "Document")
      .def_static("of",
                  [](const nb::dict& keys, const std::string& name) {
                    Node root = node_from(keys, name);
                    set_paths(root);
                    return root;
                  })
      .def_static("parse",
                  [](const std::string& text, const std::string& name) {
                    return parse_document(decode_text(text, name), name);
                  })
      .def_static("read", read_document)
      .def("copy", [](const Node& root) { return root; })
      .def("set", [](Node& root, const std::string& path, nb::handle value,
                     const std::string& where) { set_key(root, path, node_from(value, where)); })
      .def("assign", [](Node& root, const std::string& assignment) {
        override_key(root, assignment, "set");
      });
  module.def("check", check_document, nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace velia::python
