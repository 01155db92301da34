// The ranks that mpirun or srun has started.
#pragma once

#include "gpu/communicator.h"
#include "gpu/launcher.h"

namespace velia {

/// Whether this build has MPI.
bool has_mpi();

/// Starts MPI, unless the caller has. It is ended at exit, unless `abandon_mpi` was called.
void start_mpi();
/// After an error the others may be waiting, and the launcher ends them if this one just exits.
void abandon_mpi();

/// This process, with all the others that a launcher has started and that name the same `purpose`.
/// It is alone if there is no launcher, or no MPI.
Communicator join_ranks(const std::string& purpose);

}  // namespace velia
