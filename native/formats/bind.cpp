#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bindings.hpp"
#include "formats/arrays.hpp"
#include "formats/cfn.hpp"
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

nb::list to_list(const std::vector<CfnReader::Named>& names) {
  nb::list list;
  for (const auto& [index, name] : names) list.append(nb::make_tuple(index, to_bytes(name)));
  return list;
}

void bind_cfn(nb::module_& module) {
  using Reader = CfnReader;
  nb::class_<Reader>(module, "CfnReader")
      .def(nb::init<Scanner&, Store&, int64_t>(), nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("next_keyword", &Reader::next_keyword, WithoutGil())
      .def("tag", &Reader::tag)
      .def("variable", &Reader::variable)
      .def("word", [](Reader& r, const char* what) { return to_bytes(r.tokens.word(what).text); })
      .def("open", [](Reader& r, const char* what) { r.tokens.open(what); })
      .def("close", [](Reader& r, const char* what) { r.tokens.close(what); })
      .def("closes", [](Reader& r, const char* what) { return r.tokens.closes(what); })
      .def("cost",
           [](Reader& r) {
             r.tokens.skip_separators();
             return r.tokens.cost(r.digits);
           })
      .def_ro("digits", &Reader::digits)
      .def_prop_ro("name", [](const Reader& r) { return to_bytes(r.name); })
      .def_prop_ro("bound", [](const Reader& r) { return to_bytes(r.bound); })
      .def("variable_names", [](const Reader& r) { return to_list(r.variable_names); })
      .def("term_names", [](const Reader& r) { return to_list(r.term_names); })
      .def("value_names", [](const Reader& r) {
        nb::list lists;
        for (size_t x = 0; x < r.value_names.size(); ++x) {
          nb::list names;
          for (const std::string_view name : r.value_names[x]) names.append(to_bytes(name));
          if (names.size()) lists.append(nb::make_tuple(x, nb::tuple(names)));
        }
        return lists;
      });
}

void bind_arrays(nb::module_& module) {
  using Ints = InArray<int32_t>;
  using Longs = InArray<int64_t>;
  module.def("check_arrays",
             [](Ints domains, Longs shape_start, Ints shapes, Longs cost_start, Longs costs,
                Longs tuple_start, Ints tuples, InArray<uint8_t> sparse, Ints function,
                Longs weight, Longs scope_start, Ints scopes) {
               nb::gil_scoped_release released;
               check_arrays({view(domains), view(shapes), view(tuples), view(function),
                             view(scopes), view(shape_start), view(cost_start), view(costs),
                             view(tuple_start), view(weight), view(scope_start), view(sparse)});
             });
  module.def("structure", [](int32_t variables, Longs scope_start, Ints scopes, int64_t budget) {
    nb::gil_scoped_release released;
    const Structure found = structure(variables, view(scope_start), view(scopes), budget);
    return std::pair(found.components, found.width);
  });
}

nb::tuple qpbo_arrays(Scanner& text, int64_t most_variables) {
  Quadratic form;
  {
    nb::gil_scoped_release released;
    form = read_qpbo(text, most_variables);
  }
  return nb::make_tuple(form.variables, form.maximise, to_numpy(std::move(form.pairs)),
                        to_numpy(std::move(form.mantissas)), to_numpy(std::move(form.exponents)));
}

}  // namespace

void bind_formats(nb::module_ module) {
  bind_scanner(module);
  bind_store(module);
  bind_cfn(module);
  bind_arrays(module);
  module.def("read_qpbo", &qpbo_arrays);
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
