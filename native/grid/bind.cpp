#include <nanobind/stl/vector.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "bindings.hpp"
#include "grid/max_flow.hpp"
#include "grid/messages.hpp"
#include "grid/total.hpp"

namespace zerogap {
namespace {

using namespace grid;

template <class T>
using Shared = nb::ndarray<T, nb::c_contig, nb::device::cpu>;
using Words = nb::ndarray<nb::c_contig, nb::device::cpu>;

void expect(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

std::span<const int> below(std::span<const int> indices, std::size_t count) {
  unsigned largest = 0;
  for (int i : indices) largest = std::max(largest, unsigned(i));
  expect(indices.empty() || largest < count, "an index is out of range");
  return indices;
}

std::span<const int> checked_ends(const InArray<int>& ends, std::size_t nodes) {
  expect(ends.size() % 2 == 0 && std::max(ends.size(), nodes) < std::numeric_limits<int>::max(),
         "expected two ends for each edge, and fewer than 2^31");
  return below(view(ends), nodes);
}

template <class Amount>
void bind_flow(nb::module_& module) {
  module.def(
      "max_flow",
      [](InArray<int> ends, Shared<Amount> room, Shared<Amount> excess, Shared<std::uint8_t> side,
         const Stop& stop) {
        expect(room.size() == ends.size() && side.size() == excess.size(), "the sizes differ");
        nb::gil_scoped_release released;
        return max_flow<Amount>(checked_ends(ends, excess.size()), room.data(),
                                {excess.data(), excess.size()}, side.data(), stop);
      },
      nb::arg(), nb::arg().noconvert(), nb::arg().noconvert(), nb::arg().noconvert(), nb::arg());
}

template <class Unary>
void bind_total(nb::module_& module) {
  module.def(
      "total",
      [](InArray<Unary> unary, std::size_t labels, InArray<int> ends, InArray<std::int64_t> tables,
         InArray<int> which, InArray<std::int64_t> weight, InArray<int> values) {
        const auto fits = [&](std::size_t count) { return count == 1 || 2 * count == ends.size(); };
        expect(labels && unary.size() == labels * values.size() && fits(which.size()) &&
                   fits(weight.size()),
               "the sizes differ");
        nb::gil_scoped_release released;
        return total(unary.data(), labels, checked_ends(ends, values.size()), tables.data(),
                     {below(view(which), tables.size() / labels / labels)}, {view(weight)},
                     below(view(values), labels));
      },
      nb::arg().noconvert(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg());
}

// A read-only view that keeps its Graph alive.
auto array_of(std::vector<int> Graph::* member) {
  return [member](const Graph& g) {
    return nb::ndarray<nb::numpy, const int, nb::ndim<1>>((g.*member).data(), {(g.*member).size()});
  };
}

// Works in place on arrays that Python owns, and keeps them alive.
class Sweeper {
 public:
  Sweeper(const Graph& graph, Structure structure, Words unary, Words shifts, Words weight,
          InArray<int> table, Words rows, Words range, Isa isa)
      : arrays_{unary, shifts, weight, rows, range}, table_(table), isa_(isa) {
    expect(rows.ndim() == 3 && rows.shape(1) <= rows.shape(2), "expected a stack of padded tables");
    const std::size_t stride = rows.shape(2), bytes = stride * rows.itemsize();
    const std::size_t arcs = graph.mate.size();
    for (const Words& words : arrays_) expect(words.dtype() == rows.dtype(), "the types differ");
    expect(rows.itemsize() > 1 && (bytes == 16 || bytes == 32 || bytes % 64 == 0) &&
               unary.size() == graph.nodes() * stride && shifts.size() == arcs * stride &&
               weight.size() == arcs && range.size() == rows.shape(0) &&
               (table.size() == arcs || structure.form != Form::dense),
           "the sizes differ");
    below(view(table), rows.shape(0));
    messages_ = {&graph,        std::move(structure), int(rows.shape(1)),
                 int(stride),   int(rows.itemsize()), unary.data(),
                 shifts.data(), weight.data(),        table.data(),
                 rows.data(),   range.data()};
  }

  bool visit(Visit visit, InArray<int> items, Shared<int> values, Shared<std::int64_t> numbers,
             const Stop& stop) const {
    const Graph& graph = *messages_.graph;
    const bool on_arcs = visit == Visit::message;
    const std::size_t each = on_arcs ? messages_.labels : 2 * (visit == Visit::measure);
    expect(numbers.size() == each * items.size() && values.size() == graph.split.size(),
           "the sizes differ");
    nb::gil_scoped_release released;
    const auto checked = below(view(items), on_arcs ? graph.mate.size() : graph.split.size());
    return run(messages_, {visit, checked, values.data(), numbers.data(), &stop}, isa_);
  }

 private:
  std::vector<Words> arrays_;
  InArray<int> table_;
  Isa isa_;
  Messages messages_;
};

}  // namespace

void bind_grid(nb::module_ module) {
  bind_flow<std::int32_t>(module);
  bind_flow<std::int64_t>(module);
  bind_total<std::int16_t>(module);
  bind_total<std::int32_t>(module);
  bind_total<std::int64_t>(module);

  nb::class_<Graph>(module, "Graph")
      .def("__init__",
           [](Graph* self, int nodes, InArray<int> ends, int threads, const Stop& stop) {
             expect(nodes >= 0 && threads > 0, "expected nodes and threads");
             nb::gil_scoped_release released;
             new (self) Graph(nodes, checked_ends(ends, nodes), threads, stop);
           })
      .def_prop_ro("start", array_of(&Graph::start))
      .def_prop_ro("part", array_of(&Graph::part))
      .def_prop_ro("other", array_of(&Graph::other))
      .def_prop_ro("mate", array_of(&Graph::mate))
      .def_prop_ro("end", array_of(&Graph::end))
      .def("around",
           [](const Graph& g, InArray<int> seeds, int radius) {
             return to_numpy(g.around(below(view(seeds), g.nodes()), radius));
           })
      .def("components", [](const Graph& g, InArray<int> members) {
        return to_numpy(g.components(below(view(members), g.nodes())));
      });

  nb::enum_<Form>(module, "Form")
      .value("dense", Form::dense)
      .value("linear", Form::linear)
      .value("quadratic", Form::quadratic)
      .value("tree", Form::tree);
  nb::class_<Structure>(module, "Structure")
      .def(nb::init<Form, std::int64_t, int, std::vector<int>, std::vector<int>>())
      .def_ro("form", &Structure::form)
      .def_ro("band", &Structure::band);
  nb::enum_<Visit>(module, "Visit")
      .value("forward", Visit::forward)
      .value("backward", Visit::backward)
      .value("spread", Visit::spread)
      .value("gather", Visit::gather)
      .value("decode", Visit::decode)
      .value("polish", Visit::polish)
      .value("measure", Visit::measure)
      .value("message", Visit::message);
  nb::class_<Sweeper>(module, "Sweeper")
      .def(
          nb::init<const Graph&, Structure, Words, Words, Words, InArray<int>, Words, Words, Isa>(),
          nb::keep_alive<1, 2>())
      .def("visit", &Sweeper::visit, nb::arg(), nb::arg(), nb::arg().noconvert(),
           nb::arg().noconvert(), nb::arg());
}

}  // namespace zerogap
