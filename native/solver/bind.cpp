#include "solver/binding.hpp"

namespace zerogap {

void bind_solver(nb::module_ module) {
  module.attr("INFINITE") = kInf;
  nb::class_<Log>(module, "Log").def(nb::init<bool>()).def("take", [](Log& log) {
    return to_numpy(log.take());
  });
  bind_problem(module);
  bind_bounds(module);
  bind_searches(module);
}

}  // namespace zerogap
