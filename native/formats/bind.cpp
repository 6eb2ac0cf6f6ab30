#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bindings.hpp"
#include "formats/readers.hpp"

namespace zerogap {
namespace {

using namespace formats;

nb::bytes to_bytes(std::string_view token) { return nb::bytes(token.data(), token.size()); }

void bind_scanner(nb::module_& module) {
  nb::exception<ScanError>(module, "ScanError");
  nb::exception<ScanLimit>(module, "ScanLimit");
  module.attr("PADDING") = kPadding;
  nb::class_<Scanner>(module, "Scanner")
      .def(
          "__init__",
          [](Scanner* self, InArray<uint8_t> padded) {
            const std::string_view text(reinterpret_cast<const char*>(padded.data()),
                                        padded.size());
            if (!text.ends_with(std::string(kPadding, 0))) throw nb::value_error("no padding");
            new (self) Scanner(text);
          },
          nb::arg().noconvert(), nb::keep_alive<1, 2>())
      .def("word", [](Scanner& self, const char* what) { return to_bytes(self.word(what)); })
      .def("peek", [](Scanner self) { return to_bytes(self.at_end() ? "" : self.word("a token")); })
      .def("integer", nb::overload_cast<const char*, int64_t, int64_t>(&Scanner::integer))
      .def("count", &Scanner::count)
      .def("at_end", &Scanner::at_end)
      .def("at_line_end", &Scanner::at_line_end)
      .def("expect_end", &Scanner::expect_end)
      .def("place", &Scanner::place);
}

void bind_store(nb::module_& module) {
  nb::class_<Store>(module, "Store")
      .def(nb::init<size_t>())
      .def_prop_ro("num_terms", [](const Store& self) { return self.function.size(); })
      .def("domains", [](const Store& self) { return to_numpy(self.domains); })
      .def("take", [](Store& self) {
        Store s = std::exchange(self, Store(0));
        const auto out = [](auto& items) { return to_numpy(std::move(items)); };
        return nb::make_tuple(
            nb::make_tuple(out(s.shape_start), out(s.shapes), out(s.cost_start), out(s.costs),
                           out(s.tuple_start), out(s.tuples), out(s.sparse)),
            nb::make_tuple(out(s.function), out(s.weight), out(s.scope_start), out(s.scopes)));
      });
}

}  // namespace

void bind_formats(nb::module_ module) {
  bind_scanner(module);
  bind_store(module);
  nb::class_<WcspReader>(module, "WcspReader")
      .def(nb::init<Scanner&, Store&, int64_t>(), nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("next_keyword", &WcspReader::next_keyword, WithoutGil())
      .def_prop_ro("top", &WcspReader::top);
  nb::class_<Rounding>(module, "Rounding")
      .def_ro("digits", &Rounding::digits)
      .def_ro("exact", &Rounding::exact);
  module.def("read_uai", &read_uai, WithoutGil());
  module.def("read_dimacs", &read_dimacs, WithoutGil());
}

}  // namespace zerogap
