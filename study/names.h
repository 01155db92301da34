// Finding a misspelt result, series or profile before the first run.
#pragma once

#include "study/plan.h"

namespace velia {

/// Throws InputError, with the place and the nearest name, if the study asks for one that none of
/// its runs could give.
void check_names(const Study& study, const Plan& plan);

}  // namespace velia
