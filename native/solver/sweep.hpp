// The ascent's pass, compiled for each instruction set.
#pragma once

#include "solver/ascent.hpp"

namespace zerogap {

using Pass = double (*)(Messages&, bool forward, const Stop&);

// `lanes` is 2 for the portable path, 4 for AVX2 or 8 for AVX-512.
Pass pass_for(int lanes);

}  // namespace zerogap
