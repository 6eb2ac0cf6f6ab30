#include "bindings.hpp"

namespace zerogap {

void bind_grid(nb::module_) {}

}  // namespace zerogap
