// Maximum flow by two search trees that are kept between augmentations (Boykov and Kolmogorov).
#pragma once

#include <cstdint>
#include <span>

#include "stop.hpp"

namespace zerogap::grid {

// Arc a leads from ends[a] to ends[a ^ 1] and has room[a] left. A node's excess is its room from
// the source, or minus its room to the sink. Both arrays are updated in place, and describe a
// feasible flow even after a stop. `side` becomes 1 on the source's side of the cut.
// Returns whether the flow is maximal. The two rooms of an edge must sum to a value that fits.
template <class Amount>
bool max_flow(std::span<const int> ends, Amount* room, std::span<Amount> excess, std::uint8_t* side,
              const Stop& stop);

}  // namespace zerogap::grid
