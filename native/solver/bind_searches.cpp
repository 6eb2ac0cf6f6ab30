#include "solver/anneal.hpp"
#include "solver/binding.hpp"
#include "solver/lister.hpp"
#include "solver/ordering.hpp"
#include "solver/search.hpp"
#include "solver/tree_search.hpp"

namespace zerogap {

void bind_searches(nb::module_& module) {
  nb::class_<Tree>(module, "Tree")
      .def(nb::init<std::shared_ptr<const Problem>, Cost, Cost, std::size_t, bool>())
      .def_prop_ro("nodes", &Tree::nodes)
      .def("tighten", &Tree::tighten)
      .def("bound", &Tree::bound)
      .def("take_solution", [](Tree& tree) { return to_numpy(tree.take_solution()); })
      .def("take_log", [](Tree& tree) { return to_numpy(tree.take_log()); });
  nb::class_<Searcher>(module, "Searcher")
      .def(nb::init<std::shared_ptr<Tree>>())
      .def("run", &Searcher::run, WithoutGil());
  nb::class_<Lister>(module, "Lister")
      .def(nb::init<std::shared_ptr<const Problem>, Cost>(), WithoutGil())
      .def_prop_ro("is_complete", &Lister::is_complete)
      .def_prop_ro("nodes", &Lister::nodes)
      .def("next", [](Lister& lister, Cost limit, std::uint64_t budget, const Stop& stop) {
        return to_numpy(released([&] { return lister.next(limit, budget, stop); }));
      });

  nb::class_<Ordering>(module, "Ordering")
      .def_ro("width", &Ordering::width)
      .def_ro("entries", &Ordering::entries)
      .def_ro("largest", &Ordering::largest)
      .def_ro("work", &Ordering::work)
      .def_prop_ro(
          "order", [](const Ordering& o) { return to_numpy(o.order); }, nb::rv_policy::automatic);
  module.def("min_fill", min_fill, WithoutGil());
  nb::class_<Buckets>(module, "Buckets")
      .def("__init__",
           [](Buckets* self, std::shared_ptr<const Problem> p, const Ordering& ordering,
              double largest) {
             require(ordering.order.size() == p->domain.size(), "the order is another problem's");
             released([&] { new (self) Buckets(p, ordering.order, largest); });
           })
      .def_prop_ro("is_exact", &Buckets::is_exact)
      .def_prop_ro("work", &Buckets::work)
      .def_prop_ro("entries", &Buckets::entries)
      .def_prop_ro("planning", &Buckets::planning)
      .def_prop_ro("bound", &Buckets::bound)
      .def("build", &Buckets::build, WithoutGil())
      .def("decode", [](const Buckets& buckets) { return to_numpy(buckets.decode()); });
  nb::class_<TreeSearch>(module, "TreeSearch")
      .def(nb::init<std::shared_ptr<const Buckets>, std::size_t, int>())
      .def_prop_ro("nodes", &TreeSearch::nodes)
      .def_prop_ro("work", &TreeSearch::work)
      .def("run", &TreeSearch::run, WithoutGil())
      .def("solution", [](TreeSearch& search, Cost total, const Stop& stop) {
        return to_numpy(released([&] { return search.solution(total, stop); }));
      });

  module.def("anneal", [](const Problem& p, InArray<int> start, double hot, double cold,
                          std::uint64_t budget, std::uint64_t seed, const Stop& stop) {
    const int* values = checked_values(p, start);
    return to_numpy(released([&] {
      return anneal(p, {values, values + p.variables()}, hot, cold, budget, seed, stop);
    }));
  });
}

}  // namespace zerogap
