// Small fixed-size vectors and scalar helpers for kernels.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "gpu/backend.h"

namespace velia {

template <class T, int N>
struct Vec {
  T items[N];

  VELIA_ANYWHERE constexpr T& operator[](int n) { return items[n]; }
  VELIA_ANYWHERE constexpr const T& operator[](int n) const { return items[n]; }

  VELIA_ANYWHERE static constexpr Vec filled(T value) {
    Vec result{};
    for (int n = 0; n < N; ++n) result[n] = value;
    return result;
  }
};

template <int Dim>
using Index = Vec<int, Dim>;
template <int Dim>
using Point = Vec<double, Dim>;

template <class T, int N>
VELIA_ANYWHERE constexpr Vec<T, N> operator+(Vec<T, N> a, const Vec<T, N>& b) {
  for (int n = 0; n < N; ++n) a[n] += b[n];
  return a;
}

template <class T, int N>
VELIA_ANYWHERE constexpr Vec<T, N> operator-(Vec<T, N> a, const Vec<T, N>& b) {
  for (int n = 0; n < N; ++n) a[n] -= b[n];
  return a;
}

template <class T, int N>
VELIA_ANYWHERE constexpr Vec<T, N> operator*(T factor, Vec<T, N> a) {
  for (int n = 0; n < N; ++n) a[n] *= factor;
  return a;
}

template <class T, int N>
VELIA_ANYWHERE constexpr T dot(const Vec<T, N>& a, const Vec<T, N>& b) {
  T sum = 0;
  for (int n = 0; n < N; ++n) sum += a[n] * b[n];
  return sum;
}

VELIA_ANYWHERE constexpr Point<3> cross(const Point<3>& a, const Point<3>& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

template <int Dim>
VELIA_ANYWHERE double norm(const Point<Dim>& a) {
  return std::sqrt(dot(a, a));
}

// The next three never index with `axis`, so that the vector stays in registers even when the axis
// is known only at run time. They have no loop, so that a known axis folds before anything else.

/// `a` with one component replaced.
template <class T, int N>
VELIA_ANYWHERE constexpr Vec<T, N> with(const Vec<T, N>& a, int axis,
                                        std::type_identity_t<T> value) {
  static_assert(N == 2 || N == 3);
  if constexpr (N == 2) {
    return {axis == 0 ? value : a[0], axis == 1 ? value : a[1]};
  } else {
    return {axis == 0 ? value : a[0], axis == 1 ? value : a[1], axis == 2 ? value : a[2]};
  }
}

template <class T, int N>
VELIA_ANYWHERE constexpr T along(const Vec<T, N>& a, int axis) {
  static_assert(N == 2 || N == 3);
  const T later = axis == 1 ? T{a[1]} : T{a[N - 1]};
  return axis == 0 ? T{a[0]} : later;
}

/// `a` moved by `steps` along `axis`.
template <class T, int N>
VELIA_ANYWHERE constexpr Vec<T, N> shifted(const Vec<T, N>& a, int axis,
                                           std::type_identity_t<T> steps) {
  return with(a, axis, along(a, axis) + steps);
}

/// The first N components of `a`, padded with zeros.
template <int N, class T, int M>
VELIA_ANYWHERE constexpr Vec<T, N> resized(const Vec<T, M>& a) {
  constexpr int kCommon = N < M ? N : M;  // NOLINT(bugprone-branch-clone): they may be equal.
  Vec<T, N> result{};
  for (int n = 0; n < kCommon; ++n) result[n] = a[n];
  return result;
}

// By value, unlike std::min and std::max, whose references keep loops from vectorising.
template <class T>
VELIA_ANYWHERE constexpr T lesser(T a, T b) {
  return a < b ? a : b;
}

template <class T>
VELIA_ANYWHERE constexpr T greater(T a, T b) {
  return a > b ? a : b;
}

template <class T>
VELIA_ANYWHERE constexpr T clamped(T value, T low, T high) {
  return lesser(greater(value, low), high);
}

template <class T>
VELIA_ANYWHERE constexpr T square(T value) {
  return value * value;
}

VELIA_ANYWHERE constexpr int power(int base, int exponent) {
  int result = 1;
  for (int n = 0; n < exponent; ++n) result *= base;
  return result;
}

/// value * 2^exponent for a value that is not zero, with no instruction in double precision.
VELIA_ANYWHERE double times_power_of_two(double value, int exponent) {
  constexpr std::int64_t kExponentUnit = std::int64_t{1} << 52;
  return std::bit_cast<double>(std::bit_cast<std::int64_t>(value) + exponent * kExponentUnit);
}

/// The `number`th index of a cube `width` cells wide, x fastest.
template <int Dim>
VELIA_ANYWHERE constexpr Index<Dim> unravel(int number, int width) {
  Index<Dim> index{};
  for (int axis = 0; axis < Dim; ++axis) {
    index[axis] = number % width;
    number /= width;
  }
  return index;
}

/// The inverse of `unravel`.
template <int Dim>
VELIA_ANYWHERE constexpr int ravel(const Index<Dim>& index, int width) {
  int number = 0;
  for (int axis = Dim - 1; axis >= 0; --axis) number = number * width + index[axis];
  return number;
}

/// The place of the first of some sorted values that is not below `value`.
template <class T>
VELIA_ANYWHERE int lower_bound(const T* values, int count, T value) {
  int low = 0;
  for (int length = count; length > 0; length /= 2) {
    low += values[low + length / 2] < value ? length - length / 2 : 0;
  }
  return low;
}

/// A loop counter that is known at compile time.
template <int Value>
struct Constant {
  static constexpr int kValue = Value;
  // NOLINTNEXTLINE(google-explicit-constructor): it stands in for an int.
  VELIA_ANYWHERE constexpr operator int() const { return Value; }
};

/// Calls `body(n)` for n in [0, Count), unrolled, so that an enclosing loop can vectorise.
template <int Count, class Body>
VELIA_DEVICE void unrolled(Body&& body) {
  if constexpr (Count > 0) {
    unrolled<Count - 1>(body);
    body(Constant<Count - 1>{});
  }
}

}  // namespace velia
