// What carries messages between the ranks of one run.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "gpu/errors.h"

namespace velia {

/// A part of a buffer, and the rank that it goes to or comes from.
struct Message {
  int rank;
  std::size_t first;
  std::size_t bytes;
};

/// Of one rank, so far.
struct NetworkCounts {
  double messages = 0;  ///< Sent to one other rank each.
  double message_bytes = 0;
  double exchanges = 0;  ///< Rounds of such messages.
  double gathers = 0;
  double gathered_bytes = 0;
  double working_seconds = 0;  ///< Of the calling thread on its core, outside all of those.
};

struct Failure {
  std::string message;
  bool is_of_input = false;
};

/// Some rank has failed, so this one cannot go on either.
class RankError : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

/// Each call returns when this rank's part is done, or throws RankError once any rank has failed.
class Network {
 public:
  Network() = default;
  virtual ~Network() = default;
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// The same for all ranks of one machine.
  [[nodiscard]] virtual int machine() const = 0;
  /// Whether `exchange` takes buffers that are on a GPU.
  [[nodiscard]] virtual bool reads_gpu_memory() const = 0;
  [[nodiscard]] virtual NetworkCounts counts() const = 0;

  virtual void exchange(const void* outgoing, std::span<const Message> sends, void* incoming,
                        std::span<const Message> receives) = 0;
  /// Gives every rank the bytes of all, end to end. `sizes` is by rank.
  virtual void gather(const void* own, std::span<const std::size_t> sizes, void* all) = 0;
  /// Ends the waits of the others. Returns the failure that all agree on: that of the lowest rank
  /// that had one of its own.
  virtual Failure end_all(const Failure& own) = 0;
  [[nodiscard]] virtual bool has_failed() const = 0;
};

}  // namespace velia
