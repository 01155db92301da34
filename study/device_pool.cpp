#include "study/device_pool.h"

#include <algorithm>

#include "gpu/errors.h"

namespace velia {

double DevicePool::Member::capacity() {
  try {
    if (!budget && failure.empty()) budget = memory();
  } catch (const DeviceError& error) {
    failure = error.what();
  }
  return failure.empty() ? budget.value_or(0) : 0.0;
}

/// A run that is too large for any company still runs alone, and says so itself if it does not fit.
bool DevicePool::Member::has_room(double wanted) {
  const double available = capacity();
  return failure.empty() && runs < slots && (runs == 0 || bytes + wanted <= available);
}

DevicePool::DevicePool(const std::vector<PooledDevice>& devices, std::size_t runs)
    : runs_left_(static_cast<double>(runs)) {
  for (const PooledDevice& device : devices) members_.push_back({device, {}, {}});
}

std::vector<DevicePool::Member*> DevicePool::candidates(const MeshSize& size) {
  const auto found = std::ranges::find_if(
      members_, [](const Member& member) { return !member.is_gpu() && member.failure.empty(); });
  Member* cpu = found == members_.end() ? nullptr : &*found;
  std::vector<Member*> chosen;
  double gpu_pace = 0;  // Runs of this size that the GPUs end while one ends on the CPU.
  for (Member& gpu : members_) {
    if (!gpu.is_gpu() || !gpu.failure.empty()) continue;
    if (cpu != nullptr && (size.cells < gpu.crossover || size.bytes > gpu.capacity())) continue;
    chosen.push_back(&gpu);
    if (cpu != nullptr) gpu_pace += gpu.slots * size.cells / gpu.crossover;
  }
  std::ranges::stable_sort(chosen, {}, &Member::runs);
  // The cores help for as long as they would not be the last to finish.
  if (cpu != nullptr && gpu_pace <= std::max(runs_left_, 0.0)) chosen.push_back(cpu);
  return chosen;
}

std::optional<DevicePool::Lease> DevicePool::acquire(const MeshSize& size, bool alone) {
  // The estimate is of the first mesh, which the flow will refine.
  constexpr double kGrowth = 2;
  const double wanted = alone ? kUnlimited : kGrowth * size.bytes;
  for (std::unique_lock lock(mutex_);;) {
    const std::vector<Member*> chosen = candidates(size);
    if (chosen.empty()) return std::nullopt;
    for (Member* member : chosen) {
      if (!member->has_room(wanted)) continue;
      const double bytes = std::min(wanted, member->capacity());
      ++member->runs;
      member->bytes += bytes;
      --runs_left_;
      return Lease{member->device, static_cast<std::size_t>(member - members_.data()), bytes};
    }
    const auto works = [](const Member* member) { return member->failure.empty(); };
    if (std::ranges::all_of(chosen, works)) released_.wait(lock);
  }
}

void DevicePool::release(const Lease& lease) {
  const std::lock_guard lock(mutex_);
  --members_[lease.number].runs;
  members_[lease.number].bytes -= lease.bytes;
  released_.notify_all();
}

void DevicePool::retire(const Lease& lease, const std::string& cause) {
  const std::lock_guard lock(mutex_);
  if (members_[lease.number].failure.empty()) members_[lease.number].failure = cause;
  released_.notify_all();
}

bool DevicePool::is_empty() {
  return failures().size() == members_.size();
}

std::vector<std::string> DevicePool::failures() {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> causes;
  for (const Member& member : members_) {
    if (!member.failure.empty())
      causes.push_back(member.device.label() + " was taken out of the study: " + member.failure);
  }
  return causes;
}

}  // namespace velia
