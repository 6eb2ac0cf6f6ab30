// The private extension module. Each area of the package binds its own submodule.
#include <nanobind/nanobind.h>

#include "bindings.hpp"
#include "isa.hpp"
#include "stop.hpp"

NB_MODULE(_native, module) {
  namespace nb = nanobind;
  nb::set_leak_warnings(false);  // results that live until the interpreter ends are no leak
  using zerogap::Isa, zerogap::Stop;

  nb::class_<Stop>(module, "Stop")
      .def(nb::init<double>())
      .def(
          "child", [](const Stop& stop) { return new Stop(&stop); }, nb::keep_alive<0, 1>())
      .def("request", &Stop::request)
      .def_prop_ro("reached", &Stop::reached)
      .def_prop_ro("remaining", &Stop::remaining);
  nb::enum_<Isa>(module, "Isa")
      .value("portable", Isa::portable)
      .value("avx2", Isa::avx2)
      .value("avx512", Isa::avx512);
  module.def("best_isa", &zerogap::best_isa);

  zerogap::bind_formats(module.def_submodule("formats"));
  zerogap::bind_grid(module.def_submodule("grid"));
  zerogap::bind_solver(module.def_submodule("solver"));
  zerogap::bind_relax(module.def_submodule("relax"));
}
