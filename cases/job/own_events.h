// The events of a caller in C++ or Python.
#pragma once

#include "cases/problems/problem.h"
#include "velia/velia.h"

namespace velia {

using OwnEvents = std::vector<std::pair<When, std::function<void(State&)>>>;

/// As `read_problem`, with allowance for what such events may read and wait for.
Problem read_problem_with(const OwnEvents& events, Node root);

void add_own_events(const OwnEvents& events, Simulation& simulation);

}  // namespace velia
