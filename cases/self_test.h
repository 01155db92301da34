// Small cases that between them run every kernel, for comparing one device with another.
#pragma once

#include <string>
#include <vector>

#include "gpu/devices.h"

namespace velia {

struct SelfTest {
  std::string name;
  std::string text;  ///< Of a case file.
};

/// Devices round differently in single precision, and their solves then stop at different errors.
inline constexpr double kSelfTestTolerance = 1e-4;

const std::vector<SelfTest>& self_tests();

/// The largest difference in the fields and measures at the end, each by its own largest value.
/// Infinite if the meshes differ.
double difference_between(const SelfTest& test, const Device& first, const Device& second);

}  // namespace velia
