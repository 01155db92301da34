#include "core/case/expression/library.h"

#include "core/case/expression/spelling.h"
#include "gpu/launch.h"

namespace velia::VELIA_BACKEND {

ExpressionLibrary::ExpressionLibrary(Queue& queue, const Variables& variables)
    : variables_(variables), globals_(queue, 1) {
  publish();
}

Expression ExpressionLibrary::load(const Formula& text, Scope scope) {
  const auto known = entries_.find({text, scope});
  if (known != entries_.end()) return known->second.expression;
  const Program program = compile(text, variables_, scope);
  Entry entry{Buffer<Instruction>(globals_.queue()), {}, program.fields};
  if (program.is_constant()) {
    entry.expression.constant = program.code.front().value;
  } else {
    entry.code.upload(program.code);
    entry.expression = {
        .code = entry.code.data(),
        .length = static_cast<int>(program.code.size()),
        .is_rough = program.is_rough() && program.reads(slot::kPosition, slot::kVelocity),
        .varies = program.reads(slot::kFirstGlobal, slot::kCount),
        .globals = globals()};
  }
  return entries_.emplace(std::pair{text, scope}, std::move(entry)).first->second.expression;
}

const std::vector<std::string>& ExpressionLibrary::fields_in(const Formula& text, Scope scope) {
  load(text, scope);
  return entries_.at({text, scope}).fields;
}

Expression ExpressionLibrary::load_shape(const Formula& text) {
  return load(as_level_set(text, variables_), Scope::position);
}

void ExpressionLibrary::publish() {
  store(globals_.queue(), globals_.data(), variables_.globals());
}

void ExpressionLibrary::publish_time(double time) {
  store(globals_.queue(), &globals_.data()->items[slot::kTime], time);
}

}  // namespace velia::VELIA_BACKEND
