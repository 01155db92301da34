#include "study/device_pool.h"

#include <future>

#include "tests/support/cases.h"

namespace velia {
namespace {

constexpr double kGigabyte = 1e9;

PooledDevice pooled_gpu(int ordinal, double bytes) {
  Device gpu;
  gpu.kind = DeviceKind::cuda;
  gpu.ordinal = ordinal;
  return {gpu, 4, 3e4, [bytes] { return bytes; }};
}

PooledDevice pooled_cores(int count) {
  return {cpu_device(1), count, 0, [] { return 64 * kGigabyte; }};
}

std::string place_for(DevicePool& pool, const MeshSize& size) {
  const std::optional<DevicePool::Lease> lease = pool.acquire(size);
  return lease ? lease->device.label() : "none";
}

TEST(DevicePool, SmallRunsTakeTheCoresAndOpenNoGpu) {
  PooledDevice gpu = pooled_gpu(0, 0);
  gpu.memory = []() -> double { throw std::logic_error("the GPU was opened"); };
  DevicePool pool({gpu, pooled_cores(2)}, 10);
  EXPECT_EQ(place_for(pool, {1e4, 1e7}), "cpu");
}

TEST(DevicePool, ManyRunsFillAllGpusAndThenTheCores) {
  DevicePool pool({pooled_gpu(0, 8 * kGigabyte), pooled_gpu(1, 8 * kGigabyte), pooled_cores(2)},
                  1000);
  std::map<std::string, int> runs;
  for (int n = 0; n < 10; ++n) {
    ++runs[place_for(pool, {1e5, 1e8})];
    EXPECT_LE(runs["cuda:0"] - runs["cuda:1"], 1);
  }
  EXPECT_EQ(runs, (std::map<std::string, int>{{"cpu", 2}, {"cuda:0", 4}, {"cuda:1", 4}}));
}

TEST(DevicePool, ARunWaitsForMemory) {
  DevicePool pool({pooled_gpu(0, 8 * kGigabyte)}, 2);
  const MeshSize size{1e7, 3 * kGigabyte};
  const DevicePool::Lease first = pool.acquire(size).value();
  std::future<std::string> second =
      std::async(std::launch::async, [&] { return place_for(pool, size); });
  EXPECT_EQ(second.wait_for(std::chrono::milliseconds(50)), std::future_status::timeout);
  pool.release(first);
  EXPECT_EQ(second.get(), "cuda:0");
}

TEST(DevicePool, ARunTooLargeForTheGpuTakesTheCores) {
  DevicePool pool({pooled_gpu(0, 2 * kGigabyte), pooled_cores(1)}, 1);
  EXPECT_EQ(place_for(pool, {1e7, 3 * kGigabyte}), "cpu");
}

TEST(DevicePool, AGpuThatDoesNotOpenOrFailsGetsNoRun) {
  PooledDevice taken = pooled_gpu(0, 0);
  taken.memory = []() -> double { throw DeviceError("it is busy"); };
  DevicePool pool({taken, pooled_gpu(1, kGigabyte)}, 5);
  const DevicePool::Lease lease = pool.acquire({1e5, 1e8}).value();
  EXPECT_EQ(lease.device.label(), "cuda:1");
  pool.retire(lease, "it fell off the bus");
  pool.release(lease);
  EXPECT_EQ(place_for(pool, {1e5, 1e8}), "none");
  EXPECT_EQ(pool.failures().size(), 2U);
}

}  // namespace
}  // namespace velia
