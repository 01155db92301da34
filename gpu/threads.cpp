#include "gpu/threads.h"

#include <sched.h>
#include <sys/resource.h>

#include <algorithm>
#include <ctime>

namespace velia::on_cpu {
namespace {

constexpr int kOpen = 1 << 20;

void relax() {
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

// These two are of the calling thread.
long preemptions() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return usage.ru_nivcsw;
}

std::chrono::nanoseconds time_on_core() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

/// The system often wakes a thread on the core of the one that woke it, and leaves another idle.
void move_off(int core) {
  cpu_set_t allowed;
  if (core < 0 || sched_getcpu() != core || sched_getaffinity(0, sizeof(allowed), &allowed) != 0)
    return;
  cpu_set_t others = allowed;
  CPU_CLR(core, &others);
  if (sched_setaffinity(0, sizeof(others), &others) == 0)
    sched_setaffinity(0, sizeof(allowed), &allowed);
}

}  // namespace

ThreadTeam::ThreadTeam(int threads) : shares_(threads) {
  for (int thread = 1; thread < threads; ++thread)
    helpers_.emplace_back(&ThreadTeam::serve, this, thread);
}

ThreadTeam::~ThreadTeam() {
  ending_ = true;
  ++round_;
  round_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

/// If other programs keep taking the caller's own core, helpers would only take from its share.
bool ThreadTeam::is_better_alone() {
  constexpr auto kCheckInterval = std::chrono::milliseconds(80);
  constexpr double kLeastShare = 0.72;
  // With fewer, the time was lost in waiting for a file, or to a hypervisor.
  constexpr long kFewestPreemptions = 5;
  const Clock::time_point now = Clock::now();
  if (now - checked_at_ > kCheckInterval) {
    const Clock::duration run = time_on_core();
    const long preempted = preemptions();
    const bool is_crowded = run - run_at_check_ < kLeastShare * (now - checked_at_) &&
                            preempted - preemptions_at_check_ >= kFewestPreemptions;
    if (is_crowded && checked_at_ != Clock::time_point{})
      alone_until_ = std::max(alone_until_, now + 2 * kCheckInterval);
    checked_at_ = now;
    run_at_check_ = run;
    preemptions_at_check_ = preempted;
  }
  return now < alone_until_;
}

void ThreadTeam::run(int chunks, ChunkFunction function, const void* context) {
  // Below this, moving the data between cores costs more than a thread saves.
  constexpr int kFewestChunksPerThread = 8;
  const int threads = std::min(static_cast<int>(shares_.size()), chunks / kFewestChunksPerThread);
  if (threads < 2 || is_better_alone()) {
    for (int chunk = 0; chunk < chunks; ++chunk) function(context, chunk);
    return;
  }
  function_ = function;
  context_ = context;
  active_shares_ = threads;
  for (int thread = 0; thread < threads; ++thread) {
    shares_[thread].next.store(static_cast<int>(std::int64_t{chunks} * thread / threads),
                               std::memory_order_relaxed);
    shares_[thread].end = static_cast<int>(std::int64_t{chunks} * (thread + 1) / threads);
  }
  callers_core_.store(sched_getcpu(), std::memory_order_relaxed);
  gate_ = kOpen;
  ++round_;
  round_.notify_all();
  work(0);
  wait_for_helpers();
}

void ThreadTeam::work(int thread) {
  for (int n = 0; n < active_shares_ && thread < active_shares_; ++n) {
    Share& share = shares_[(thread + n) % active_shares_];
    for (int chunk = share.next++; chunk < share.end; chunk = share.next++)
      function_(context_, chunk);
  }
}

/// A helper that loses its core in mid-chunk holds up the loop. If that wastes much of the time,
/// the machine is busy, and the caller does better alone for a while.
void ThreadTeam::wait_for_helpers() {
  constexpr auto kStall = std::chrono::microseconds(500);
  constexpr int kWorkPerStall = 5;
  constexpr int kRestPerStall = 100;
  if (gate_.fetch_sub(kOpen) == kOpen) return;
  const Clock::time_point start = Clock::now();
  while (gate_ != 0) {
    relax();
    if (Clock::now() - start > kStall) std::this_thread::yield();
  }
  const Clock::time_point now = Clock::now();
  const Clock::duration waited = now - start;
  if (waited < kStall) return;
  if (now - std::max(last_stall_, alone_until_) < kWorkPerStall * waited) {
    alone_until_ = now + std::min<Clock::duration>(kRestPerStall * waited, std::chrono::seconds(1));
  }
  last_stall_ = now;
}

void ThreadTeam::serve(int thread) {
  // Loops follow each other within microseconds, far sooner than a sleeping thread wakes.
  constexpr auto kPatience = std::chrono::microseconds(300);
  for (int seen = 0; !ending_;) {
    const Clock::time_point start = Clock::now();
    while (round_ == seen && Clock::now() - start < kPatience) relax();
    round_.wait(seen);
    move_off(callers_core_.load(std::memory_order_relaxed));
    seen = round_;
    int gate = gate_;
    while (gate >= kOpen && !gate_.compare_exchange_weak(gate, gate + 1)) {
    }
    if (gate < kOpen) continue;
    work(thread);
    --gate_;
  }
}

}  // namespace velia::on_cpu
