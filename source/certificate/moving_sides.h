#pragma once

#include "certificate/faces.h"

namespace ifrk {

/// `still`, with each infinite side replaced by the farthest that f can carry it from `start` in
/// the time of the run. It stays infinite if that blows up. If the sides may be watched instead, a
/// long try is given up.
Bounds with_moving_sides(Faces& faces, const Bounds& start, const Bounds& still, bool may_give_up);

}  // namespace ifrk
