// A libFuzzer target: whatever the bytes, the reader gives a case, a study, a surface or an
// InputError.
#include "cases/problems/problem.h"
#include "gpu/errors.h"
#include "io/case/case_file.h"
#include "io/case/solid_reader.h"
#include "io/case/stl_file.h"
#include "io/text_file.h"
#include "study/study_file.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t count) {
  try {
    if (count > 0 && bytes[0] == '!') {  // It stands before an STL file.
      const velia::ClosedSurface surface(velia::parse_stl(std::string(bytes + 1, bytes + count)));
      std::ignore = surface.crossings(0.1, 0.2);
      return 0;
    }
    const std::string text = velia::decode_text({bytes, bytes + count}, "fuzz");
    // What follows a form feed stands for a --set.
    const std::size_t split = text.find('\f');
    velia::Node root = velia::parse_document(text.substr(0, split), "fuzz");
    if (split != std::string::npos) velia::override_key(root, text.substr(split + 1));
    if (!velia::solid_files_of(root).empty()) return 0;  // It would read whatever it names.
    if (!velia::is_study(root)) {
      velia::print_case(velia::read_problem(root).setup);
    } else if (const velia::Node* subject = root.find("case");
               subject == nullptr || subject->kind == velia::Node::Kind::table) {
      velia::read_study(root, "fuzz");  // One that names a file would read whatever it names.
    }
  } catch (const velia::InputError&) {
    return 0;
  }
  return 0;
}
