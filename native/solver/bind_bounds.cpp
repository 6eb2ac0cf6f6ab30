#include <nanobind/stl/vector.h>

#include "solver/ascent.hpp"
#include "solver/binding.hpp"
#include "solver/cliques.hpp"
#include "solver/clusters.hpp"

namespace zerogap {

void bind_bounds(nb::module_& module) {
  nb::class_<Ascent>(module, "Ascent")
      .def("__init__", [](Ascent* self, std::shared_ptr<const Problem> problem,
                          Isa isa) { released([&] { new (self) Ascent(problem, isa); }); })
      .def("sweep", &Ascent::sweep, WithoutGil())
      .def_rw("momentum", &Ascent::momentum)
      .def(
          "decode",
          [](Ascent& a, double tolerance) {
            return to_numpy(released([&] { return a.decode(tolerance); }));
          },
          nb::arg("tolerance") = -1.0)
      .def("shifts", [](const Ascent& a) { return to_numpy(a.shifts()); })
      .def("margins", [](const Ascent& a) { return to_numpy(a.margins()); });

  nb::class_<Clusters>(module, "Clusters")
      .def("__init__",
           [](Clusters* self, std::shared_ptr<const Problem> problem) {
             released([&] { new (self) Clusters(problem); });
           })
      .def_ro("work", &Clusters::work)
      .def_prop_ro("entries", &Clusters::entries)
      .def_prop_ro("soft_bound", &Clusters::soft_bound)
      .def("run", &Clusters::run, WithoutGil())
      .def("marginals", [](const Clusters& c) { return to_numpy(c.marginals()); })
      .def("add_cycles", &Clusters::add_cycles, WithoutGil())
      .def("reach", &Clusters::reach)
      .def("transferred", &Clusters::transferred, WithoutGil());
  module.def("violated_cliques", [](const Problem& p, InArray<double> shares, const Stop& stop) {
    require(shares.size() == p.unary.size(), "expected one share for each value");
    return released([&] { return violated_cliques(p, view(shares), stop); });
  });
  module.def("with_cliques", with_cliques, WithoutGil());
}

}  // namespace zerogap
