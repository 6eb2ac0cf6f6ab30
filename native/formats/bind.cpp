#include "bindings.hpp"

namespace zerogap {

void bind_formats(nb::module_) {}

}  // namespace zerogap
