// A run that all the processes of a launcher share.
#pragma once

#include <filesystem>
#include <functional>

#include "core/case/case.h"
#include "gpu/communicator.h"

namespace velia {

/// Those that name the same output folder. Without a launcher, this process alone. Throws
/// InputError if there is one, and the build has no MPI.
Communicator ranks_for(const std::filesystem::path& folder);

/// Throws InputError unless all ranks have the same.
void check_same_case(const Communicator& ranks, const Case& setup);

/// Runs `work` on each rank. If it throws on any, it does on all, with one message.
void work_together(const Communicator& ranks, const std::function<void()>& work);

}  // namespace velia
