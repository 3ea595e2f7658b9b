#pragma once

namespace ifrk {

/// Faces that bend by more than 25 degrees meet in a crease. A mesh that is fitted to a curve bends
/// less.
inline constexpr double crease_cosine = 0.9;

}  // namespace ifrk
