#include "formats/scanner.hpp"

#include <cmath>
#include <numbers>

namespace zerogap::formats {
namespace {

constexpr double kPowers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                              1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                              1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

std::string_view significant(std::string_view digits) {
  return digits.substr(std::min(digits.find_first_not_of("+-0"), digits.size() - 1));
}

std::string hint(std::string_view token) {
  if (token.find("\xc2\xa0") != token.npos) return " (it holds a no-break space)";
  if (token.starts_with("\xe2\x88\x92")) return " (write the minus sign as '-')";
  if (token.find(',') != token.npos)
    return " (a comma is neither a decimal point nor a separator here)";
  return "";
}

}  // namespace

bool is_word(std::string_view token, std::string_view word) {
  return std::ranges::equal(
      token, word, [](char a, char b) { return (a >= 'A' && a <= 'Z' ? a - 'A' + 'a' : a) == b; });
}

std::string quoted(std::string_view token) {
  std::string shown = "'";
  for (const unsigned char c : token.substr(0, 40)) {
    if (c >= ' ' && c < 127)
      shown += static_cast<char>(c);
    else
      shown += {'\\', 'x', "0123456789abcdef"[c >> 4], "0123456789abcdef"[c & 15]};
  }
  return shown + (token.size() > 40 ? "...'" : "'");
}

Decimal Decimal::parse(std::string_view token) {
  Decimal number;
  const char *p = token.data(), *end = p + token.size();
  if (p != end && (*p == '-' || *p == '+')) number.negative = *p++ == '-';
  const char* first = p;
  bool point = false;
  for (; p != end; ++p) {
    if (!is_digit(*p)) {
      if (*p != '.' || point) break;
      point = true;
    } else if (number.mantissa < 900'000'000'000'000'000) {
      number.mantissa = number.mantissa * 10 + (*p - '0');
      number.exponent -= point;
    } else {
      number.inexact |= *p != '0';
      number.exponent += !point;
    }
  }
  if (p - first == point) {
    const std::string_view rest(first, end);
    if (is_word(rest, "inf") || is_word(rest, "infinity")) number.kind = infinite;
    return number;
  }
  if (p != end) {
    if ((*p != 'e' && *p != 'E') || ++p == end) return number;
    const bool down = *p == '-';
    if ((down || *p == '+') && ++p == end) return number;
    int64_t power = 0;
    for (; p != end; ++p) {
      if (!is_digit(*p) || power > 99'999'999) return number;
      power = power * 10 + (*p - '0');
    }
    number.exponent += down ? -power : power;
  }
  if (number.mantissa == 0) number.exponent = 0;
  for (; number.mantissa && number.mantissa % 10 == 0; number.mantissa /= 10) ++number.exponent;
  number.kind = finite;
  return number;
}

double Decimal::magnitude() const {
  const auto digits = static_cast<double>(mantissa);
  if (std::abs(exponent) > 22) return digits * std::pow(10.0, static_cast<double>(exponent));
  return exponent < 0 ? digits / kPowers[-exponent] : digits * kPowers[exponent];
}

double Decimal::logarithm() const {
  if (std::abs(exponent) <= 22) return std::log(magnitude());
  // In two parts, so that 1e-400 stays a positive probability.
  return std::log(static_cast<double>(mantissa)) +
         static_cast<double>(exponent) * std::numbers::ln10;
}

int64_t Scanner::unusual_integer(const char* what) {
  std::string_view digits = word(what);
  const bool negative = digits[0] == '-';
  if (negative || digits[0] == '+') digits.remove_prefix(1);
  if (digits.empty()) unexpected(what);
  int64_t value = 0;
  for (const char c : digits) {
    if (!is_digit(c)) unexpected(what);
    value = value > (kInfinity - (c - '0')) / 10 ? kInfinity : value * 10 + (c - '0');
  }
  return negative ? -value : value;
}

int64_t Scanner::count(const char* what, size_t bytes) {
  const int64_t items = integer(what, 0, kIndexLimit);
  check_room(what, items, bytes);
  return items;
}

void Scanner::check_room(const char* what, int64_t items, size_t bytes) const {
  if (static_cast<uint64_t>(items) > remaining() / bytes)
    fail(std::string(what) + " is " + std::to_string(items) +
         ", but the file ends before that many: it is truncated, or the count is wrong");
}

void Scanner::check_arity(int64_t arity, int64_t limit) const {
  if (arity > limit)
    throw ScanLimit(place() + ": an arity of " + std::to_string(arity) +
                    " is over the limit arity=" + std::to_string(limit));
}

void Scanner::check_variables(int64_t variables, int64_t limit) const {
  if (variables > limit)
    throw ScanLimit(place() + ": " + std::to_string(variables) +
                    " variables exceed the file's size in bytes by more than the limit 'unused'");
}

void Scanner::expect_end(const std::string& after) {
  if (at_end()) return;
  word("the end of the file");
  fail("expected the end of the file after " + after + ", but found " + quoted(token()) +
       ": a count is wrong");
}

std::string Scanner::place() const {
  const char* stop = last;
  if (stop == end)
    while (stop != begin && is_blank(stop[-1])) --stop;
  int64_t line = 1;
  for (const char* p = begin; p != stop; ++p) line += *p == '\n' || (*p == '\r' && p[1] != '\n');
  return "line " + std::to_string(line);
}

void Scanner::fail(const std::string& cause) const { throw ScanError(place() + ": " + cause); }

void Scanner::unexpected(const char* what) const {
  const std::string expected = std::string("expected ") + what;
  if (last == end) fail(expected + ", but the file ends: it is truncated, or a count is wrong");
  if (*last == 0) fail(expected + ", but found a zero byte");
  fail(expected + ", but found " + quoted(token()) + hint(token()));
}

void Scanner::out_of_range(const char* what, int64_t low, int64_t high) const {
  fail(std::string(what) + " is out of range: found " + quoted(token()) +
       (high < low ? ", but there is none"
                   : ", expected " + std::to_string(low) + " to " + std::to_string(high)));
}

Top::Top(Scanner& text, const char* what) : value_(text.integer(what, 0, kInfinity)) {
  digits_ = significant(text.token());
  if (digits_.size() > 400) text.fail(std::string(what) + " has more than 400 digits");
  plain_ = static_cast<uint64_t>(std::min(value_, kCostLimit));
}

int64_t Top::unusual_cost(const Scanner& text, int64_t value) const {
  if (value < 0) text.fail("the cost " + quoted(text.token()) + " is negative");
  const std::string_view digits = significant(text.token());
  if (!digits_.empty() &&
      (digits.size() == digits_.size() ? digits >= digits_ : digits.size() > digits_.size()))
    return kInfinity;
  text.fail("totals could overflow: the cost " + quoted(text.token()) +
            " reaches 2^60, and is not forbidden by top");
}

}  // namespace zerogap::formats
