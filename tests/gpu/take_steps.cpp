// take_steps CASE STEPS runs a case on the GPU with no output, for a tool that counts CUDA calls.
#include "cases/problems/problem.h"

int main(int count, char** arguments) try {
  if (count != 3) throw std::invalid_argument("usage: take_steps CASE STEPS");
  velia::Case setup = velia::read_problem(velia::read_document(arguments[1])).setup;
  setup.time.max_steps = std::stoi(arguments[2]);
  velia::Simulation(setup, velia::choose_device("cuda")).run();
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
