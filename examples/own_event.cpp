// A rising bubble, with an event that prints the liquid's kinetic energy as the run goes.
#include <velia/velia.h>

#include <iostream>

int main() try {
  velia::Experiment experiment(R"(
    problem = "bubble"
    Bo = 10
    Ga = 10
  )");
  experiment.set("cells_per_diameter=32");

  experiment.add_event({.every = 2}, [](velia::State& state) {
    const double energy = state.integrate("0.5 * rho * (1 - f) * (u^2 + v^2)");
    std::cout << "t = " << state.value("time") << ", kinetic energy = " << energy << '\n';
  });

  const velia::Outcome outcome = experiment.run();
  std::cout << outcome.status << ", Re = " << outcome.results.at("reynolds") << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
