// A rank that fails sends the others an alarm, which each listens for in every wait. So none waits
// for good, and all can agree on one message.
#include "gpu/mpi_network.h"

#include <cstdlib>
#include <cstring>
#include <ctime>
#include <limits>
#include <optional>
#include <string_view>

#ifdef VELIA_HAS_MPI
#include <mpi.h>
#if __has_include(<mpi-ext.h>)
#include <mpi-ext.h>
#endif
#endif

namespace velia {

#ifdef VELIA_HAS_MPI

namespace {

/// MPI belongs to the process, and so does this.
struct Session {
  bool is_ours = false;
  bool is_abandoned = false;
  ~Session() {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (is_ours && !is_abandoned && has_ended == 0) MPI_Finalize();
  }
};

Session& session() {
  static Session one;
  return one;
}

double seconds_on_core() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

int as_count(std::size_t bytes) {
  if (bytes > static_cast<std::size_t>(std::numeric_limits<int>::max()))
    throw DeviceError("a message between the ranks has outgrown MPI's limit of 2 GB");
  return static_cast<int>(bytes);
}

/// Only Open MPI can be asked.
bool is_cuda_aware() {
  if (const char* given = std::getenv("VELIA_CUDA_AWARE_MPI")) return std::string(given) == "1";
#ifdef MPIX_CUDA_AWARE_SUPPORT
  return MPIX_Query_cuda_support() == 1;
#else
  return false;
#endif
}

/// The lowest rank that has the same text.
int first_alike(MPI_Comm ranks, std::string_view text) {
  int size = 0;
  MPI_Comm_size(ranks, &size);
  const std::uint64_t own = std::hash<std::string_view>{}(text);
  std::vector<std::uint64_t> all(size);
  MPI_Allgather(&own, 1, MPI_UINT64_T, all.data(), 1, MPI_UINT64_T, ranks);
  return static_cast<int>(std::ranges::find(all, own) - all.begin());
}

class MpiNetwork final : public Network {
 public:
  explicit MpiNetwork(const std::string& purpose) {
    MPI_Comm_split(MPI_COMM_WORLD, first_alike(MPI_COMM_WORLD, purpose), 0, &data_);
    MPI_Comm_dup(data_, &alarms_);
    MPI_Comm_rank(data_, &rank_);
    MPI_Comm_size(data_, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(data_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Allreduce(&rank_, &machine_, 1, MPI_INT, MPI_MIN, machine);
    MPI_Comm_free(&machine);
    MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, alarms_, &alarm_);
  }

  // A launcher ends all ranks once one has left with an error, so they leave together.
  ~MpiNetwork() override {
    if (std::uncaught_exceptions() > 0) end_all({"a rank has failed"});
    try {
      const char present = 1;
      std::vector<char> all(size_);
      gather(&present, std::vector<std::size_t>(size_, 1), all.data());
    } catch (const RankError&) {
      // The rank that has failed tells of it.
    }
    MPI_Barrier(alarms_);
    if (alarm_ != MPI_REQUEST_NULL) {
      MPI_Cancel(&alarm_);
      MPI_Wait(&alarm_, MPI_STATUS_IGNORE);
    }
    if (failure_) {
      // A gather that was cut short cannot be cancelled, and keeps its memory.
      std::ignore = gathering_.release();
      return;
    }
    MPI_Comm_free(&alarms_);
    MPI_Comm_free(&data_);
  }
  MpiNetwork(const MpiNetwork&) = delete;
  MpiNetwork& operator=(const MpiNetwork&) = delete;

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int machine() const override { return machine_; }
  [[nodiscard]] bool reads_gpu_memory() const override { return is_cuda_aware_; }
  [[nodiscard]] bool has_failed() const override { return failure_.has_value(); }
  [[nodiscard]] NetworkCounts counts() const override {
    NetworkCounts now = counts_;
    now.working_seconds = seconds_on_core() - waiting_seconds_;
    return now;
  }

  void exchange(const void* outgoing, std::span<const Message> sends, void* incoming,
                std::span<const Message> receives) override {
    if (failure_) throw RankError(failure_->message);
    for (const auto& messages : {sends, receives}) {
      for (const Message& message : messages) as_count(message.bytes);
    }
    const double start = seconds_on_core();
    for (const Message& message : receives) {
      MPI_Irecv(static_cast<char*>(incoming) + message.first, as_count(message.bytes), MPI_BYTE,
                message.rank, 0, data_, &requests_.emplace_back());
    }
    for (const Message& message : sends) {
      MPI_Isend(static_cast<const char*>(outgoing) + message.first, as_count(message.bytes),
                MPI_BYTE, message.rank, 0, data_, &requests_.emplace_back());
      ++counts_.messages;
      counts_.message_bytes += static_cast<double>(message.bytes);
    }
    ++counts_.exchanges;
    wait(receives.size());
    waiting_seconds_ += seconds_on_core() - start;
  }

  void gather(const void* own, std::span<const std::size_t> sizes, void* all) override {
    if (failure_) throw RankError(failure_->message);
    const double start = seconds_on_core();
    auto& [bytes, lengths, places] = *gathering_;
    lengths.clear();
    places.clear();
    std::size_t total = 0;
    for (const std::size_t size : sizes) {
      lengths.push_back(as_count(size));
      places.push_back(as_count(total));
      total += size;
    }
    bytes.resize(total);
    std::copy_n(static_cast<const char*>(own), sizes[rank_], bytes.data() + places[rank_]);
    MPI_Iallgatherv(MPI_IN_PLACE, 0, MPI_BYTE, bytes.data(), lengths.data(), places.data(),
                    MPI_BYTE, data_, &requests_.emplace_back());
    wait(0);
    std::ranges::copy(bytes, static_cast<char*>(all));
    ++counts_.gathers;
    counts_.gathered_bytes += static_cast<double>(total);
    waiting_seconds_ += seconds_on_core() - start;
  }

  Failure end_all(const Failure& own) override {
    if (failure_) return *failure_;
    for (int other = 0; other < size_; ++other) {
      if (other == rank_) continue;
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Isend(nullptr, 0, MPI_BYTE, other, 0, alarms_, &request);
      MPI_Request_free(&request);
    }
    return agree(own, 0);
  }

 private:
  struct Gathering {
    std::vector<char> bytes;
    std::vector<int> lengths;
    std::vector<int> places;
  };

  /// The first so many requests are receives.
  void wait(std::size_t receives) {
    const int pending = static_cast<int>(requests_.size());
    requests_.push_back(alarm_);
    for (int done = 0; done < pending; ++done) {
      int which = 0;
      MPI_Waitany(pending + 1, requests_.data(), &which, MPI_STATUS_IGNORE);
      if (which < pending) continue;
      alarm_ = MPI_REQUEST_NULL;
      throw RankError(agree(std::nullopt, receives).message);
    }
    requests_.clear();
  }

  /// Afterwards no receive is under way, so the callers' buffers may go.
  Failure agree(const std::optional<Failure>& own, std::size_t receives) {
    for (MPI_Request& request : std::span(requests_).first(receives)) {
      if (request != MPI_REQUEST_NULL) MPI_Cancel(&request);
    }
    int lowest = own ? rank_ : size_;
    MPI_Allreduce(MPI_IN_PLACE, &lowest, 1, MPI_INT, MPI_MIN, alarms_);
    MPI_Waitall(static_cast<int>(receives), requests_.data(), MPI_STATUSES_IGNORE);
    MPI_Barrier(alarms_);

    Failure failure = own.value_or(Failure{});
    int header[] = {static_cast<int>(failure.message.size()), failure.is_of_input ? 1 : 0};
    MPI_Bcast(header, 2, MPI_INT, lowest, alarms_);
    failure.message.resize(header[0]);
    MPI_Bcast(failure.message.data(), header[0], MPI_CHAR, lowest, alarms_);
    failure.is_of_input = header[1] != 0;
    if (lowest > 0 && !failure.is_of_input)
      failure.message = "on rank " + std::to_string(lowest) + ": " + failure.message;
    return failure_.emplace(failure);
  }

  MPI_Comm data_ = MPI_COMM_NULL;
  MPI_Comm alarms_ = MPI_COMM_NULL;
  MPI_Request alarm_ = MPI_REQUEST_NULL;
  int rank_ = 0;
  int size_ = 1;
  int machine_ = 0;
  bool is_cuda_aware_ = is_cuda_aware();
  std::vector<MPI_Request> requests_;
  std::unique_ptr<Gathering> gathering_ = std::make_unique<Gathering>();
  std::optional<Failure> failure_;
  NetworkCounts counts_;
  double waiting_seconds_ = 0;
};

}  // namespace

bool has_mpi() {
  return true;
}

void start_mpi() {
  int has_started = 0;
  MPI_Initialized(&has_started);
  if (has_started != 0) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  session().is_ours = true;
}

void abandon_mpi() {
  session().is_abandoned = true;
}

Communicator join_ranks(const std::string& purpose) {
  if (!is_one_of_several()) return {};
  start_mpi();
  return Communicator(std::make_shared<MpiNetwork>(purpose));
}

#else

bool has_mpi() {
  return false;
}
void start_mpi() {}
void abandon_mpi() {}
Communicator join_ranks(const std::string& /*purpose*/) {
  return {};
}

#endif

}  // namespace velia
