// An array in device memory.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "gpu/queue.h"

namespace velia::VELIA_BACKEND {

template <class T>
class Buffer {
 public:
  explicit Buffer(Queue& queue, std::size_t size = 0) : queue_(&queue) { resize(size); }
  ~Buffer() { release(); }
  Buffer(Buffer&& other) noexcept : queue_(other.queue_) { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;

  /// Leaves `size` zeros. Memory is reused while it is neither too small nor far too large.
  void resize(std::size_t size) {
    if (size > capacity_ || size < capacity_ / 2) {
      release();
      // Room to grow, since a mesh changes by a few tiles at a time.
      const std::size_t capacity = size + size / 32;
      if (capacity > 0) data_ = static_cast<T*>(queue_->allocate(capacity * sizeof(T)));
      capacity_ = capacity;
      size_ = size;
    } else {
      size_ = size;
      zero();
    }
  }

  void zero() {
    if (size_ > 0) queue_->zero(data_, size_ * sizeof(T));
  }

  /// Copies a buffer that is no larger to its start.
  void copy_from(const Buffer& other) {
    if (other.size_ > 0) queue_->copy(data_, other.data_, other.size_ * sizeof(T));
  }

  void upload(std::span<const T> values) {
    resize(values.size());
    if (size_ > 0) queue_->upload(data_, values.data(), values.size_bytes());
  }

  [[nodiscard]] std::vector<T> download(std::size_t first, std::size_t count) const {
    std::vector<T> values(count);
    if (count > 0) queue_->download(values.data(), data_ + first, count * sizeof(T));
    return values;
  }

  [[nodiscard]] std::vector<T> download() const { return download(0, size_); }

  /// For a list that the devices of a run each hold a part of.
  [[nodiscard]] std::vector<T> download_whole() const { return queue_->ranks().joined(download()); }

  [[nodiscard]] T read(std::size_t index = 0) const {
    T value{};
    queue_->download(&value, data_ + index, sizeof(T));
    return value;
  }

  [[nodiscard]] T* data() const { return data_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Queue& queue() const { return *queue_; }

 private:
  void swap(Buffer& other) noexcept {
    std::swap(queue_, other.queue_);
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  void release() noexcept {
    if (data_ != nullptr) queue_->release(data_, capacity_ * sizeof(T));
    data_ = nullptr;
    size_ = 0;
    capacity_ = 0;
  }

  Queue* queue_;
  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace velia::VELIA_BACKEND
