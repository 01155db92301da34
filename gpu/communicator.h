// The ranks that share one run. All of them make the same calls in the same order. For a rank that
// is alone, each call returns what it is given.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <numeric>
#include <tuple>
#include <type_traits>
#include <vector>

#include "gpu/network.h"

namespace velia {

class Communicator {
 public:
  Communicator() = default;
  explicit Communicator(std::shared_ptr<Network> network) : network_(std::move(network)) {}

  [[nodiscard]] int rank() const { return network_ ? network_->rank() : 0; }
  [[nodiscard]] int size() const { return network_ ? network_->size() : 1; }
  [[nodiscard]] bool is_alone() const { return size() == 1; }
  [[nodiscard]] bool is_first() const { return rank() == 0; }
  [[nodiscard]] Network& network() const { return *network_; }
  [[nodiscard]] bool has_failed() const { return network_ && network_->has_failed(); }
  [[nodiscard]] NetworkCounts counts() const {
    return network_ ? network_->counts() : NetworkCounts{};
  }
  /// See `Network::end_all`.
  [[nodiscard]] Failure end_all(const Failure& own) const {
    return is_alone() ? own : network_->end_all(own);
  }

  /// The value of each rank.
  template <class T>
  [[nodiscard]] std::vector<T> each(const T& own) const {
    return gathered(std::span(&own, 1), std::vector(size(), sizeof(T)));
  }
  template <class T>
  [[nodiscard]] T from_first(const T& own) const {
    std::vector<std::size_t> sizes(size());
    sizes.front() = sizeof(T);
    T value = own;
    if (!is_alone()) network_->gather(&own, sizes, &value);
    return value;
  }
  [[nodiscard]] std::int64_t total(std::int64_t own) const {
    const std::vector<std::int64_t> all = each(own);
    return std::accumulate(all.begin(), all.end(), std::int64_t{0});
  }
  [[nodiscard]] bool any(bool own) const { return total(own ? 1 : 0) > 0; }
  /// Returns once all have come here.
  void meet() const { std::ignore = any(false); }

  /// The values of all ranks, end to end.
  template <class T>
  [[nodiscard]] std::vector<T> joined(std::vector<T> own) const {
    if (is_alone()) return own;
    return gathered(std::span<const T>(own), each(own.size() * sizeof(T)));
  }
  /// The same on the first rank, and nothing on the others.
  template <class T>
  [[nodiscard]] std::vector<T> joined_on_first(std::vector<T> own) const {
    if (is_alone()) return own;
    const std::vector<std::size_t> sizes = each(own.size() * sizeof(T));
    const std::vector<Message> receives = is_first() ? end_to_end(sizes) : std::vector<Message>{};
    return exchanged(own, end_to_end({sizes[rank()]}), receives);
  }
  /// Sends each rank its list, and returns the list that each has sent.
  template <class T>
  [[nodiscard]] std::vector<std::vector<T>> deliver(
      const std::vector<std::vector<T>>& lists) const {
    std::vector<T> outgoing;
    std::vector<std::size_t> sent;
    for (const std::vector<T>& list : lists) {
      outgoing.insert(outgoing.end(), list.begin(), list.end());
      sent.push_back(list.size() * sizeof(T));
    }
    const std::vector<std::size_t> all = joined(sent);
    std::vector<std::size_t> coming(size());
    for (int from = 0; from < size(); ++from) coming[from] = all[from * size() + rank()];
    const std::vector<Message> receives = end_to_end(coming);
    const std::vector<T> incoming = exchanged(outgoing, end_to_end(sent), receives);
    std::vector<std::vector<T>> received(size());
    for (const Message& message : receives) {
      const T* first = incoming.data() + message.first / sizeof(T);
      received[message.rank].assign(first, first + message.bytes / sizeof(T));
    }
    return received;
  }

  /// A message for each rank whose size is not zero.
  static std::vector<Message> end_to_end(const std::vector<std::size_t>& sizes) {
    std::vector<Message> messages;
    for (int rank = 0; rank < std::ssize(sizes); ++rank) {
      if (sizes[rank] > 0) messages.push_back({rank, extent_of(messages), sizes[rank]});
    }
    return messages;
  }
  static std::size_t extent_of(std::span<const Message> messages) {
    return messages.empty() ? 0 : messages.back().first + messages.back().bytes;
  }

 private:
  template <class T>
  [[nodiscard]] std::vector<T> gathered(std::span<const T> own,
                                        const std::vector<std::size_t>& sizes) const {
    static_assert(std::is_trivially_copyable_v<T>);
    if (is_alone()) return {own.begin(), own.end()};
    std::vector<T> all(std::accumulate(sizes.begin(), sizes.end(), std::size_t{0}) / sizeof(T));
    network_->gather(own.data(), sizes, all.data());
    return all;
  }
  template <class T>
  [[nodiscard]] std::vector<T> exchanged(const std::vector<T>& outgoing,
                                         std::span<const Message> sends,
                                         std::span<const Message> receives) const {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> incoming(extent_of(receives) / sizeof(T));
    network_->exchange(outgoing.data(), sends, incoming.data(), receives);
    return incoming;
  }

  std::shared_ptr<Network> network_;
};

}  // namespace velia
