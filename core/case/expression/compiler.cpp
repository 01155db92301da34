#include "core/case/expression/compiler.h"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <numbers>

#include "core/case/expression/spelling.h"
#include "gpu/errors.h"

namespace velia {
namespace {

const std::map<std::string, Operation>& functions() {
  using enum Operation;
  static const std::map<std::string, Operation> kFunctions{
      {"sqrt", sqrt},   {"exp", exp},     {"log", log},     {"ln", log},    {"log10", log10},
      {"abs", abs},     {"sign", sign},   {"floor", floor}, {"ceil", ceil}, {"sin", sin},
      {"cos", cos},     {"tan", tan},     {"asin", asin},   {"acos", acos}, {"atan", atan},
      {"sinh", sinh},   {"cosh", cosh},   {"tanh", tanh},   {"erf", erf},   {"pow", power},
      {"min", minimum}, {"max", maximum}, {"atan2", atan2}, {"mod", modulo}};
  return kFunctions;
}

// muParser only parses. A function's user data tells which operation it stands for.
double one_argument(void* /*operation*/, double a) {
  return a;
}

double two_arguments(void* /*operation*/, double a, double /*b*/) {
  return a;
}

double any_arguments(void* /*operation*/, const double* values, int count) {
  return count > 0 ? values[0] : 0.0;
}

double minus(double a) {
  return -a;
}

double plus(double a) {
  return a;
}

void define_language(mu::Parser& parser) {
  parser.ClearFun();
  parser.ClearConst();
  parser.ClearInfixOprt();
  parser.EnableOptimizer(false);
  parser.DefineConst("pi", std::numbers::pi);
  parser.DefineInfixOprt("-", minus);
  parser.DefineInfixOprt("+", plus);
  for (const auto& [name, operation] : functions()) {
    void* data = const_cast<Operation*>(&operation);
    if (operation == Operation::minimum || operation == Operation::maximum) {
      parser.DefineFunUserData(name, any_arguments, data, false);
    } else if (operation < Operation::add) {
      parser.DefineFunUserData(name, one_argument, data, false);
    } else {
      parser.DefineFunUserData(name, two_arguments, data, false);
    }
  }
}

/// Appends instructions, and folds those whose operands are constant.
class Assembler {
 public:
  void push(const Instruction& operand) {
    code_.push_back(operand);
    if (++depth_ > kStackDepth) {
      throw InputError(fmt::format("the expression nests more than {} deep", kStackDepth));
    }
  }

  void operate(Operation operation) {
    if (operation == Operation::power && is_constant(1) && code_.back().value == 2) {
      code_.pop_back();
      --depth_;
      operation = Operation::square;
    }
    const int operands = operation < Operation::add ? 1 : (operation < Operation::select ? 2 : 3);
    const bool folds = is_constant(operands);
    code_.push_back({operation, 0, 0});
    depth_ -= operands - 1;
    if (!folds) return;
    const std::size_t first = code_.size() - operands - 1;
    code_[first].value = run_program(&code_[first], operands + 1, {}, {});
    code_.resize(first + 1);
  }

  [[nodiscard]] Program program() const { return {code_}; }

 private:
  [[nodiscard]] bool is_constant(int operands) const {
    return std::all_of(code_.end() - operands, code_.end(), [](const Instruction& entry) {
      return entry.operation == Operation::constant;
    });
  }

  std::vector<Instruction> code_;
  int depth_ = 0;
};

void translate_call(const mu::SToken& token, Assembler& assembler) {
  if (token.Fun.cb._pUserData == nullptr) {
    if (token.Fun.cb._pRawFun == reinterpret_cast<mu::erased_fun_type>(minus))
      assembler.operate(Operation::negate);
    return;
  }
  // A function of any number of arguments counts them as a negative number.
  const int calls = token.Fun.argc < 0 ? -token.Fun.argc - 1 : 1;
  for (int n = 0; n < calls; ++n)
    assembler.operate(*static_cast<const Operation*>(token.Fun.cb._pUserData));
}

Program translate(const mu::SToken* token, const double* first_variable) {
  using enum Operation;
  static const std::map<mu::ECmdCode, Operation> kOperators{
      {mu::cmADD, add},          {mu::cmSUB, subtract}, {mu::cmMUL, multiply},  {mu::cmDIV, divide},
      {mu::cmPOW, power},        {mu::cmLT, less},      {mu::cmLE, less_equal}, {mu::cmGT, greater},
      {mu::cmGE, greater_equal}, {mu::cmEQ, equal},     {mu::cmNEQ, unequal},   {mu::cmLAND, both},
      {mu::cmLOR, either},       {mu::cmENDIF, select}};
  Assembler assembler;
  for (; token->Cmd != mu::cmEND; ++token) {
    if (token->Cmd == mu::cmVAL) {
      assembler.push({constant, 0, token->Val.data2});
    } else if (token->Cmd == mu::cmVAR) {
      assembler.push({variable, static_cast<int>(token->Val.ptr - first_variable), 0});
    } else if (token->Cmd == mu::cmFUNC) {
      translate_call(*token, assembler);
    } else if (kOperators.contains(token->Cmd)) {
      assembler.operate(kOperators.at(token->Cmd));
    } else if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE) {
      throw InputError("an expression cannot assign: write == to compare");
    }
  }
  return assembler.program();
}

std::string hint_for(const std::string& token, const Variables& variables) {
  if (token.starts_with('&') || token.starts_with('|')) return ": conditions join with && and ||";
  if (token.starts_with('%')) return ": the remainder is mod(a, b)";
  if (token.find_first_of("[]{}") == 0) return ": brackets are round";
  if (token == "if" || token == "else" || token == "where") return ": write condition ? a : b";
  if (token == "not" || token.starts_with('!')) return ": write (condition) == 0";
  if (token == "e") return ": write exp(1)";
  Words known{"pi"};
  for (const auto& entry : variables.slots()) known.push_back(entry.first);
  for (const auto& entry : functions()) known.push_back(entry.first);
  const std::string nearest = nearest_word(token, known);
  return nearest.empty() ? "" : fmt::format("; did you mean '{}'?", nearest);
}

std::string explain(const mu::ParserError& error, const Variables& variables) {
  const std::string token = error.GetToken().substr(0, error.GetToken().find(' '));
  const int place = error.GetPos() + 1;
  if (is_reserved_word(token) && error.GetCode() == mu::ecUNASSIGNABLE_TOKEN)
    return fmt::format("'{}' at character {} needs its arguments in brackets", token, place);
  switch (error.GetCode()) {
    case mu::ecUNASSIGNABLE_TOKEN:
      return fmt::format("'{}' at character {} is no known name, number or operator{}", token,
                         place, hint_for(token, variables));
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_FUN:
      return fmt::format("an operator is missing before '{}': a product takes *", token);
    case mu::ecUNEXPECTED_PARENS:
      return token == "(" ? "an operator is missing before '(': a product takes *" : error.GetMsg();
    default: return error.GetMsg();
  }
}

void give_fields_slots(Program& program, const Variables& variables) {
  for (Instruction& next : program.code) {
    if (next.slot >= 0) continue;
    const std::string& name = variables.fields().at(-1 - next.slot);
    const auto place = std::ranges::find(program.fields, name) - program.fields.begin();
    if (place == std::ssize(program.fields)) program.fields.push_back(name);
    next.slot = slot::kFirstModuleLocal + static_cast<int>(place);
  }
  if (program.fields.size() > slot::kModuleLocals) {
    throw InputError(fmt::format("an expression may read {} fields besides those of the flow",
                                 slot::kModuleLocals));
  }
}

Program parse(const Formula& text, const Variables& variables, Scope scope) try {
  std::vector<double> storage(variables.fields().size() + slot::kCount);
  double* values = &storage[variables.fields().size()];
  mu::Parser parser;
  define_language(parser);
  for (const auto& [name, number] : variables.slots()) parser.DefineVar(name, &values[number]);
  parser.SetExpr(text);
  parser.Eval();  // This builds the bytecode.
  if (parser.GetNumResults() != 1)
    throw InputError("a comma stands outside a function's arguments: decimals take a point");
  Program program = translate(parser.GetByteCode().GetBase(), values);
  for (const auto& used : parser.GetUsedVar()) {
    if (!variables.is_within(used.first, scope))
      throw InputError(fmt::format("this expression cannot depend on '{}'", used.first));
  }
  give_fields_slots(program, variables);
  return program;
} catch (const mu::ParserError& error) {
  throw InputError(explain(error, variables));
}

}  // namespace

bool Program::reads(int first_slot, int end_slot) const {
  return std::ranges::any_of(code, [&](const Instruction& next) {
    return next.operation == Operation::variable && next.slot >= first_slot && next.slot < end_slot;
  });
}

bool Program::is_rough() const {
  return std::ranges::any_of(code, [](const Instruction& next) {
    const auto is_from = [&](Operation first, Operation last) {
      return next.operation >= first && next.operation <= last;
    };
    return is_from(Operation::abs, Operation::ceil) || next.operation >= Operation::minimum;
  });
}

bool Program::is_constant() const {
  return code.size() == 1 && code.front().operation == Operation::constant;
}

bool is_reserved_word(const std::string& name) {
  return name == "pi" || functions().contains(name);
}

Program compile(const Formula& text, const Variables& variables, Scope scope) {
  if (text.size() > kLongestFormula) {
    throw InputError(fmt::format("the expression has {} characters, and the limit is {}",
                                 text.size(), kLongestFormula));
  }
  if (const std::size_t stray = first_beyond_ascii(text); stray != Formula::npos) {
    throw InputError(
        fmt::format("{} at character {} has no meaning in an expression: use plain - * ^ and pi, "
                    "and ASCII names",
                    character_at(text, stray), stray + 1));
  }
  // A fault is found in the text as it was typed.
  const Formula spelt = respelt(text, variables);
  Program program = parse(spelt, variables, scope);
  const Formula meant = unchained(spelt);
  return meant == spelt ? program : parse(meant, variables, scope);
}

}  // namespace velia
