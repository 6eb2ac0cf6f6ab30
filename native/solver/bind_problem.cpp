#include "solver/binding.hpp"
#include "solver/derive.hpp"
#include "solver/presolve.hpp"

namespace zerogap {
namespace {

// A read-only view that keeps its Problem alive.
template <class T>
auto array_of(std::vector<T> Problem::* member) {
  return [member](const Problem& p) {
    return nb::ndarray<nb::numpy, const T, nb::ndim<1>>((p.*member).data(), {(p.*member).size()});
  };
}

std::span<const Cost> checked_shifts(const Problem& p, const InArray<Cost>& shifts) {
  require(shifts.size() == p.slot_start.back(), "expected one shift for each slot");
  return view(shifts);
}

}  // namespace

void bind_problem(nb::module_& module) {
  nb::class_<Problem>(module, "Problem")
      .def_ro("constant", &Problem::constant)
      .def_ro("entries", &Problem::entries)
      .def_ro("span", &Problem::span)
      .def_ro("largest", &Problem::largest)
      .def_ro("hard", &Problem::hard)
      .def_prop_ro("variables", &Problem::variables)
      .def_prop_ro("factors", &Problem::factors)
      .def_prop_ro("domain", array_of(&Problem::domain))
      .def_prop_ro("id", array_of(&Problem::id))
      .def_prop_ro("unary", array_of(&Problem::unary))
      .def_prop_ro("arc_start", array_of(&Problem::arc_start))
      .def_prop_ro("arc_variable", array_of(&Problem::arc_variable))
      .def_prop_ro("table_start", array_of(&Problem::table_start))
      .def_prop_ro("pool", array_of(&Problem::pool))
      .def("is_arc_consistent", is_arc_consistent, WithoutGil())
      .def("total",
           [](const Problem& p, InArray<int> values) { return p.total(checked_values(p, values)); })
      .def("local_costs",
           [](const Problem& p, InArray<int> values) {
             return to_numpy(local_costs(p, checked_values(p, values)));
           })
      .def("components", [](const Problem& p) { return to_numpy(components(p)); })
      .def("neighbourhood",
           [](const Problem& p, InArray<int> seeds, int count, std::uint64_t seed) {
             return to_numpy(neighbourhood(p, checked_variables(p, seeds), count, seed));
           })
      .def("numbered",
           [](Problem p, InArray<int> id) {
             require(id.size() == p.id.size(), "expected one number for each variable");
             std::ranges::copy(view(id), p.id.begin());
             return p;
           })
      .def("induced",
           [](const Problem& p, InArray<int> variables) {
             return released([&] { return induced(p, checked_variables(p, variables)); });
           })
      .def(
          "conditioned",
          [](const Problem& p, InArray<int> variables, InArray<int> values,
             std::optional<InArray<bool>> keep) {
            require(!keep || keep->size() == p.unary.size(), "expected one flag for each value");
            return released([&] {
              return conditioned(p, checked_variables(p, variables), checked_values(p, values),
                                 keep ? keep->data() : nullptr);
            });
          },
          nb::arg(), nb::arg(), nb::arg().none())
      .def("with_factors",
           [](const Problem& p, InArray<bool> kept) {
             require(kept.size() == p.table_start.size(), "expected one flag for each factor");
             return with_factors(p, kept.data());
           })
      .def("shifted_minima",
           [](const Problem& p, InArray<Cost> shifts, Cost factor) {
             return to_numpy(
                 released([&] { return shifted_minima(p, checked_shifts(p, shifts), factor); }));
           })
      .def("shifted", [](const Problem& p, InArray<Cost> shifts, Cost factor) {
        return released([&] { return shifted(p, checked_shifts(p, shifts), factor); });
      });

  module.def("from_network", [](InArray<int> domains, InArray<Cost> cost_start, InArray<Cost> costs,
                                InArray<int> function, InArray<Cost> weight,
                                InArray<Cost> scope_start, InArray<int> scopes, bool merge_scopes) {
    const NetworkView network{view(domains), view(cost_start),  view(costs), view(function),
                              view(weight),  view(scope_start), view(scopes)};
    return released([&] { return from_network(network, merge_scopes); });
  });
  module.def("round_shifts", [](InArray<double> shifts, Cost factor) {
    return to_numpy(round_shifts(view(shifts), factor));
  });

  nb::class_<Lift>(module, "Lift")
      .def("up",
           [](const Lift& lift, InArray<int> values) {
             require(values.size() == lift.kept.size(), "expected one value for each variable");
             return to_numpy(lift.up(values.data()));
           })
      .def("down", [](const Lift& lift, InArray<int> values) {
        require(values.size() == std::size_t(lift.variables),
                "expected one value for each variable");
        return to_numpy(lift.down(values.data()));
      });
  module.def(
      "presolve",
      [](const Problem& p, Cost limit, bool dominance, bool substitution, std::size_t work,
         std::size_t new_table, Log& log, const Stop& stop) {
        return presolve(p, {limit, dominance, substitution, work, new_table}, log, stop);
      },
      WithoutGil());
}

}  // namespace zerogap
