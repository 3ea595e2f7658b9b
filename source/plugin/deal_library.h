#pragma once

namespace ifrk {

/// Loads libifrk_deal.so, which holds the few sources that use deal.II, and returns its handle.
/// deal.II brings over a hundred libraries with it, which a run on a box has no use for.
void* deal_library();

/// Loads it too, and offers its symbols, ifrk's and deal.II's to all that is loaded later.
void share_symbols();

/// The function of that library that has the same name and type as `stand_in`.
void* counterpart(void* stand_in);

}  // namespace ifrk
