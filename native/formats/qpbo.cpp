#include <cmath>

#include "formats/readers.hpp"

namespace zerogap::formats {

Quadratic read_qpbo(Scanner& text, int64_t most_variables) {
  Quadratic form;
  form.variables = text.integer("the number of variables", -kIndexLimit, kIndexLimit);
  text.check_variables(std::abs(form.variables), most_variables);
  const int64_t entries = text.integer("the number of entries", -kIndexLimit, kIndexLimit);
  text.check_room("the number of entries", std::abs(entries), 6);
  form.maximise = entries < 0;
  for (int64_t i = 0; i < std::abs(entries); ++i) {
    for (int side = 0; side < 2; ++side)
      form.pairs.push_back(
          static_cast<int32_t>(text.integer("a variable", 1, std::abs(form.variables)) - 1));
    const Decimal weight = Decimal::parse(text.word("a weight"));
    if (weight.kind != Decimal::finite) text.unexpected("a finite number as weight");
    if (weight.magnitude() >= 0x1p60)
      text.fail("totals could overflow: the weight " + quoted(text.token()) + " reaches 2^60");
    form.mantissas.push_back(weight.negative ? -weight.mantissa : weight.mantissa);
    form.exponents.push_back(weight.exponent);
  }
  text.expect_end("the " + std::to_string(std::abs(entries)) + " entries of the header");
  return form;
}

}  // namespace zerogap::formats
