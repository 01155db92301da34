// Running one case on several ranks, and comparing what they leave with what one leaves.
#pragma once

#include "io/output/checkpoint.h"
#include "io/output/csv_file.h"
#include "tests/support/program.h"

namespace velia {

class RanksTest : public ProgramTest {
 protected:
  void SetUp() override {
    ProgramTest::SetUp();
    if (std::string(VELIA_MPIRUN).empty()) GTEST_SKIP() << "built without MPI";
  }

  static std::string on(int ranks) { return ranks == 1 ? "true" : under_mpirun(ranks); }

  /// Runs "case.toml", and expects that status.
  void run_on(int ranks, const std::string& options, int status = 0,
              const std::string& device = "cpu") const {
    const Ending ending =
        velia("run case.toml --threads 1 --device " + device + " " + options, on(ranks));
    ASSERT_EQ(ending.status, status) << ranks << " ranks: " << ending.errors;
  }

  /// The largest difference in the leaves of two checkpoints, over the range of its field. The
  /// components of a vector share theirs.
  [[nodiscard]] double difference_of(const std::string& first, const std::string& second) const {
    const SavedState one = read_checkpoint(at(first + "/checkpoint.h5")).state;
    const SavedState other = read_checkpoint(at(second + "/checkpoint.h5")).state;
    if (one.tiles.size() != other.tiles.size()) return kUnlimited;
    const int tiles = static_cast<int>(one.tiles.size());
    std::map<std::string, Gap> gaps;
    for (const std::string& array : arrays_of(first)) {
      const std::vector<double> values = one.read(array, 0, tiles);
      const std::vector<double> others = other.read(array, 0, tiles);
      const bool is_component = array[array.size() - 2] == '_';
      Gap& gap = gaps[array.substr(0, array.size() - (is_component ? 2 : 0))];
      for (std::size_t n = 0; n < values.size(); ++n) {
        if (one.tiles[n * tiles / values.size()].kind == 0) gap.add(values[n], others[n]);
      }
    }
    EXPECT_GE(gaps.size(), 3U);
    double worst = 0;
    for (const auto& [name, gap] : gaps) worst = std::max(worst, gap.relative());
    return worst;
  }

  /// The same steps, of the same length and on the same mesh, to the same fields.
  void expect_alike(const std::string& first, const std::string& second, double tolerance) const {
    const nlohmann::json one = summary(first);
    const nlohmann::json other = summary(second);
    for (const char* key : {"status", "steps", "mean_cells", "warnings"})
      EXPECT_EQ(one[key], other[key]) << second << ": " << key;
    EXPECT_NEAR(other["time"].get<double>() / one["time"].get<double>(), 1, tolerance) << second;
    for (const char* key : {"pressure_iterations", "viscous_iterations"})
      EXPECT_NEAR(one[key].get<double>(), other[key].get<double>(), 1) << second << ": " << key;
    EXPECT_LT(noted(second, difference_of(first, second)), tolerance);
  }

 private:
  struct Gap {
    double least = kUnlimited;
    double most = -kUnlimited;
    double largest = 0;

    void add(double value, double other) {
      least = std::min(least, value);
      most = std::max(most, value);
      largest = std::max(largest, std::isfinite(other) ? std::abs(value - other) : kUnlimited);
    }
    [[nodiscard]] double relative() const { return largest == 0 ? 0 : largest / (most - least); }
  };

  [[nodiscard]] std::vector<std::string> arrays_of(const std::string& output) const {
    const Problem problem = problem_of(read(output + "/case.toml"));
    Simulation simulation(problem.setup, cpu_device(1));
    simulation.initialise();
    return simulation.save().arrays;
  }
};

}  // namespace velia
