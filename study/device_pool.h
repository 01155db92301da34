// Sharing a machine's cores and GPUs among the runs of a study.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>

#include "core/run/mesh_size.h"
#include "gpu/devices.h"

namespace velia {

struct PooledDevice {
  Device device;  ///< For the CPU, with the threads of one run.
  int slots = 1;  ///< Runs at a time.
  /// Of a GPU: the cells from which it is faster than a run on the CPU.
  double crossover = 0;
  /// The bytes that its runs may take. It is asked when the first one comes, since that opens a
  /// GPU, and throws DeviceError if this fails.
  std::function<double()> memory;
};

class DevicePool {
 public:
  /// A place for one run.
  struct Lease {
    Device device;
    std::size_t number;
    double bytes;
  };

  DevicePool(const std::vector<PooledDevice>& devices, std::size_t runs);

  /// Waits for the place at which a run should end first. A run that is to be `alone` gets all of a
  /// device's memory. Nothing if no device is left.
  std::optional<Lease> acquire(const MeshSize& size, bool alone = false);
  void release(const Lease& lease);
  /// The lease's device has failed, and gets no further run.
  void retire(const Lease& lease, const std::string& cause);

  [[nodiscard]] bool is_empty();
  /// Why each retired device was.
  [[nodiscard]] std::vector<std::string> failures();

 private:
  struct Member : PooledDevice {
    std::optional<double> budget;
    std::string failure;
    int runs = 0;
    double bytes = 0;

    [[nodiscard]] bool is_gpu() const { return device.kind == DeviceKind::cuda; }
    /// Zero if it has failed.
    double capacity();
    bool has_room(double wanted);
  };

  /// The devices that a run should take if they have room, best first.
  std::vector<Member*> candidates(const MeshSize& size);

  std::mutex mutex_;
  std::condition_variable released_;
  std::vector<Member> members_;
  double runs_left_;
};

}  // namespace velia
