// The commands of the program. Each adds itself to the command line, and sets the exit status.
#pragma once

#include <CLI/App.hpp>

#include "core/case/document.h"

namespace velia {

namespace exit_status {
inline constexpr int kFinished = 0;
inline constexpr int kFailed = 1;
inline constexpr int kBadInput = 2;
inline constexpr int kInterrupted = 3;
}  // namespace exit_status

/// A case or study file, and the keys that the command line overrides.
struct CaseOptions {
  std::string path;
  std::vector<std::string> overrides;

  void add_to(CLI::App& command, const std::string& kind = "CASE");
  [[nodiscard]] Node read() const;
  /// Where the output goes, unless another folder is named.
  [[nodiscard]] std::string usual_folder() const;
};

struct DeviceOptions {
  std::string request = "auto";
  int threads = 0;

  void add_to(CLI::App& command);
};

void add_run(CLI::App& program, int& status);
void add_study(CLI::App& program, int& status);
void add_model(CLI::App& program);
void add_bench(CLI::App& program);
void add_check(CLI::App& program);
void add_devices(CLI::App& program, int& status);

}  // namespace velia
