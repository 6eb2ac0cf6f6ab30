#include "solver/ascent.hpp"
#include "solver/binding.hpp"

namespace zerogap {

void bind_bounds(nb::module_& module) {
  nb::class_<Ascent>(module, "Ascent")
      .def("__init__", [](Ascent* self, std::shared_ptr<const Problem> problem,
                          Isa isa) { released([&] { new (self) Ascent(problem, isa); }); })
      .def("sweep", &Ascent::sweep, WithoutGil())
      .def("decode", [](Ascent& a) { return to_numpy(released([&] { return a.decode(); })); })
      .def("shifts", [](const Ascent& a) { return to_numpy(a.shifts()); })
      .def("margins", [](const Ascent& a) { return to_numpy(a.margins()); });
}

}  // namespace zerogap
