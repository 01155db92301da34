// A libFuzzer target: whatever the bytes, the reader gives a case or an InputError.
#include "cases/problems/problem.h"
#include "gpu/errors.h"
#include "io/case/case_file.h"
#include "io/text_file.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t count) {
  try {
    const std::string text = velia::decode_text({bytes, bytes + count}, "fuzz");
    velia::print_case(velia::read_problem(velia::parse_document(text, "fuzz")).setup);
  } catch (const velia::InputError&) {
    return 0;
  }
  return 0;
}
