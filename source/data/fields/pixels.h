#pragma once

#include "ifrk/data/data.h"

namespace ifrk {

/// The size of an array of pixels, once the limits allow it.
std::size_t checked_pixel_count(std::array<std::size_t, 3> shape, const std::string& path);

[[noreturn]] void fail_damaged(const std::string& path, const std::string& cause);

/// Throws unless the bytes begin in one of these ways.
void require_opening(std::string_view bytes, std::initializer_list<std::string_view> openings,
                     const std::string& format, const std::string& path);

}  // namespace ifrk
