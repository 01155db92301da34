#include "cases/job/shared_run.h"

#include <fmt/format.h>

#include "gpu/mpi_network.h"
#include "io/case/case_file.h"

namespace velia {

Communicator ranks_for(const std::filesystem::path& folder) {
  if (is_one_of_several() && !has_mpi())
    throw InputError("this Velia was built without MPI, so it cannot share a run among ranks");
  if (folder.empty()) return join_ranks("");
  return join_ranks((std::filesystem::absolute(folder) / "").lexically_normal().string());
}

void check_same_case(const Communicator& ranks, const Case& setup) {
  if (ranks.is_alone()) return;
  const std::vector<std::size_t> hashes = ranks.each(std::hash<std::string>{}(print_case(setup)));
  if (hashes[ranks.rank()] == hashes.front()) return;
  throw InputError(fmt::format("rank {} has another case than rank 0, and the same output folder",
                               ranks.rank()));
}

void work_together(const Communicator& ranks, const std::function<void()>& work) {
  if (ranks.is_alone()) return work();
  try {
    work();
    if (!ranks.has_failed()) ranks.meet();
  } catch (const std::exception& error) {
    const bool is_of_input = dynamic_cast<const InputError*>(&error) != nullptr;
    const Failure failure = ranks.end_all({error.what(), is_of_input});
    // What a caller's event has thrown stays the caller's own.
    if (!is_of_input && dynamic_cast<const RunError*>(&error) == nullptr) throw;
    if (failure.is_of_input) throw InputError(failure.message);
    throw RunError(failure.message);
  }
}

}  // namespace velia
