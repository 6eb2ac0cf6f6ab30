#include <nanobind/stl/vector.h>

#include "relax/regions.hpp"
#include "solver/binding.hpp"

namespace zerogap {
namespace {

using Arrays = std::vector<InArray<Index>>;

// Regions, with the arrays that it reads.
struct Held {
  Arrays arrays;
  Regions regions;
};

}  // namespace

void bind_relax(nb::module_ module) {
  nb::class_<Held>(module, "Kernel")
      .def("__init__",
           [](Held* self, Arrays a) {
             require(a.size() == 10, "expected the ten arrays of a layout");
             const Regions::Layout layout{view(a[0]), view(a[1]), view(a[2]), view(a[3]),
                                          view(a[4]), view(a[5]), view(a[6]), view(a[7]),
                                          view(a[8]), view(a[9])};
             new (self) Held{std::move(a), released([&] { return Regions(layout); })};
           })
      .def("prune",
           [](Held& held, const Stop& stop) {
             return to_numpy(released([&] { return held.regions.prune(stop); }));
           })
      .def("slots_of",
           [](const Held& held, InArray<Index> parents, InArray<Index> entries) {
             require(parents.size() == entries.size(), "expected one parent for each entry");
             return to_numpy(
                 released([&] { return held.regions.slots_of(view(parents), view(entries)); }));
           })
      .def("balance",
           [](Held& held, InArray<double> from, double temperature, int sweeps, const Stop& stop) {
             require(from.size() == held.regions.slots(), "expected one shift for each slot");
             std::vector<double> shifts(from.data(), from.data() + from.size());
             released([&] { held.regions.balance(shifts, temperature, sweeps, stop); });
             return to_numpy(std::move(shifts));
           })
      .def("cheap", [](Held& held, InArray<double> shifts, double tolerance, std::size_t most,
                       const Stop& stop) {
        require(shifts.size() == held.regions.slots(), "expected one shift for each slot");
        return to_numpy(
            released([&] { return held.regions.cheap(view(shifts), tolerance, most, stop); }));
      });
  module.def("narrowed", [](const Problem& p, InArray<bool> keep) {
    require(keep.size() == p.unary.size(), "expected one flag for each value");
    return released([&] { return narrowed(p, keep.data()); });
  });
}

}  // namespace zerogap
