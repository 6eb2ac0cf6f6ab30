#include "bindings.hpp"

namespace zerogap {

void bind_solver(nb::module_) {}

}  // namespace zerogap
