// Checkpoints in HDF5. docs/output.md gives the layout.
#pragma once

#include <filesystem>

#include "core/run/saved_state.h"
#include "gpu/errors.h"

namespace velia {

inline constexpr int kCheckpointFormat = 3;

struct Checkpoint {
  std::string case_text;  ///< The general case.
  SavedState state;
};

/// A checkpoint that is whole, but of a format still to come.
class NewerCheckpoint : public InputError {
 public:
  using InputError::InputError;
};

/// The file is whole or as it was. Throws RunError if it cannot be written.
void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint);
/// What the other ranks do while the first writes.
void feed_checkpoint(const SavedState& state);

/// Checks every byte before it reads any. Throws InputError if the file is damaged. The file stays
/// open for as long as the result lives.
Checkpoint read_checkpoint(const std::filesystem::path& path);
/// For a file that another rank has checked.
Checkpoint read_sound_checkpoint(const std::filesystem::path& path);

}  // namespace velia
