#include "study/ranks.h"

#include <thread>

#include "gpu/mpi_network.h"

#ifdef VELIA_HAS_MPI
#include <mpi.h>
#endif

namespace velia {

#ifdef VELIA_HAS_MPI

namespace {

constexpr int kAsking = 1;
constexpr int kLeaving = 2;

}  // namespace

Ranks::Ranks(bool has_shard) {
  if (!is_one_of_several(has_shard)) return;
  start_mpi();
  int provided = 0;
  MPI_Query_thread(&provided);
  if (provided < MPI_THREAD_SERIALIZED)
    throw RunError("this MPI cannot be called from threads: use --shard");
  has_joined_ = true;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine);
  MPI_Comm_rank(machine, &local_rank_);
  MPI_Comm_size(machine, &local_size_);
  MPI_Comm_free(&machine);
}

Ranks::~Ranks() {
  if (has_joined_ && std::uncaught_exceptions() > 0) abandon_mpi();
}

void Ranks::serve(const Exchange& exchange) {
  for (int present = size_ - 1; present > 0;) {
    // A blocking receive would spin, on a core that a run needs.
    int has_come = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &status);
    if (has_come == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      continue;
    }
    int length = 0;
    MPI_Get_count(&status, MPI_CHAR, &length);
    std::string line(length, ' ');
    MPI_Recv(line.data(), length, MPI_CHAR, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    if (status.MPI_TAG == kLeaving) {
      --present;
      continue;
    }
    const int next = exchange(line);
    MPI_Send(&next, 1, MPI_INT, status.MPI_SOURCE, kAsking, MPI_COMM_WORLD);
  }
}

int Ranks::ask(const std::string& line) {
  const std::lock_guard lock(mutex_);
  int next = -1;
  MPI_Sendrecv(line.data(), static_cast<int>(line.size()), MPI_CHAR, 0, kAsking, &next, 1, MPI_INT,
               0, kAsking, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return next;
}

void Ranks::leave() {
  MPI_Send(nullptr, 0, MPI_CHAR, 0, kLeaving, MPI_COMM_WORLD);
}

#else

Ranks::Ranks(bool has_shard) {
  if (is_one_of_several(has_shard))
    throw InputError("this program was built without MPI: start each process with --shard I/N");
}

// The only rank is the first, and has no others to talk to.
Ranks::~Ranks() = default;
void Ranks::serve(const Exchange& /*exchange*/) {}
int Ranks::ask(const std::string& /*line*/) {
  return -1;
}
void Ranks::leave() {}

#endif

}  // namespace velia
