#pragma once

#include "certificate/faces.h"

namespace ifrk {

/// How long a try may be before it is given up: without limit, or short, since the sides may be
/// watched instead, or coarse and shorter yet, since each move of a watched side asks again.
enum class Effort { full, some, least };

/// `still`, with each infinite side replaced by the farthest that f can carry it from `start` in
/// the time of the run. It stays infinite if that blows up.
Bounds with_moving_sides(Faces& faces, const Bounds& start, const Bounds& still, Effort effort);

}  // namespace ifrk
