#include "solver/presolve.hpp"

namespace zerogap {
namespace {

int position(const std::vector<int>& labels, int label) {
  const auto at = std::ranges::lower_bound(labels, label);
  return at != labels.end() && *at == label ? static_cast<int>(at - labels.begin()) : 0;
}

}  // namespace

Assignment Lift::up(const int* values) const {
  Assignment result(variables, 0);
  for (std::size_t i = 0; i < kept.size(); ++i) result[kept[i]] = labels[i][values[i]];
  for (auto rule = rules.rbegin(); rule != rules.rend(); ++rule) {
    std::size_t entry = 0;
    for (std::size_t i = 0; i < rule->scope.size(); ++i)
      entry = entry * rule->labels[i].size() + position(rule->labels[i], result[rule->scope[i]]);
    result[rule->variable] = rule->choice[entry];
  }
  return result;
}

Assignment Lift::down(const int* values) const {
  Assignment result(kept.size());
  for (std::size_t i = 0; i < kept.size(); ++i) result[i] = position(labels[i], values[kept[i]]);
  return result;
}

}  // namespace zerogap
