// Tests that are built for each backend. Under CUDA they are skipped where there is no GPU.
#pragma once

#include <gtest/gtest.h>

#include <optional>

#include "gpu/queue.h"

namespace velia::VELIA_BACKEND {

class KernelTest : public testing::Test {
 protected:
  /// The CUDA tests may run in an emulator, so they keep to small meshes.
  static constexpr bool kSmall = Queue::kAsynchronous;

  void SetUp() override {
    if (Queue::kAsynchronous && survey_gpus().gpus.empty()) GTEST_SKIP() << survey_gpus().obstacle;
    queue_ = std::make_unique<Queue>(choose_device(Queue::kAsynchronous ? "cuda" : "cpu"));
  }

  [[nodiscard]] Queue& queue() const { return *queue_; }

 private:
  std::unique_ptr<Queue> queue_;
};

}  // namespace velia::VELIA_BACKEND
