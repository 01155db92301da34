// What a run remembers of its contact lines, to warn of.
#pragma once

#include "core/physics/physics.h"

namespace velia {

/// How many cells of a step met each trouble.
struct LineTroubles {
  double films;  ///< The line moves too fast to have an angle.
  double bad_angles;
};

/// All is by side.
class ContactLineAccount : public Account {
 public:
  void record(const Standing& now, const Step& step) override;
  void add_results(const Standing& now, Results& results) const override;
  std::vector<Memory> memory() override;

  Vec<LineTroubles, 6> tried{};

 private:
  std::array<double, 6> film_steps_{};
  // When each trouble was first met, or zero.
  std::array<double, 6> film_at_{};
  std::array<double, 6> bad_angle_at_{};
};

}  // namespace velia
