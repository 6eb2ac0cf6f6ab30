// Tokens and numbers from a text in memory.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>

namespace zerogap::formats {

static_assert(std::endian::native == std::endian::little);

constexpr int64_t kInfinity = std::numeric_limits<int64_t>::max();
constexpr int64_t kCostLimit = int64_t{1} << 60;
constexpr int64_t kIndexLimit = std::numeric_limits<int32_t>::max();
constexpr size_t kPadding = 64;  // zero bytes after every text, so that loads need no bound check

struct ScanError : std::runtime_error {
  using std::runtime_error::runtime_error;
};
struct ScanLimit : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline bool is_blank(char c) { return static_cast<unsigned char>(c - 1) < ' '; }
inline bool ends_token(char c) { return static_cast<unsigned char>(c) <= ' '; }
inline bool is_digit(char c) { return static_cast<unsigned char>(c - '0') < 10; }
inline bool ends_line(char c) { return c == '\n' || c == '\r'; }

inline uint64_t load8(const char* p) {
  uint64_t word;
  std::memcpy(&word, p, 8);
  return word;
}

// Compares with a lower-case word, ignoring case.
bool is_word(std::string_view token, std::string_view word);

// A token as a message shows it: shortened, and with unprintable bytes escaped.
std::string quoted(std::string_view token);

// mantissa * 10^exponent. The mantissa keeps at least 18 digits and has no trailing zero.
struct Decimal {
  enum Kind { invalid, finite, infinite } kind = invalid;
  bool negative = false;
  bool inexact = false;  // digits were dropped
  int64_t mantissa = 0;
  int64_t exponent = 0;

  static Decimal parse(std::string_view token);
  double magnitude() const;
  double logarithm() const;
};

class Scanner {
 public:
  explicit Scanner(std::string_view padded)
      : begin(padded.data()), end(begin + padded.size() - kPadding), at(begin), last(begin) {}

  void skip_blanks() {
    while (is_blank(*at)) ++at;
  }
  bool at_end() {
    skip_blanks();
    return at == end;
  }
  bool at_line_end() {
    while (is_blank(*at) && !ends_line(*at)) ++at;
    return at == end || ends_line(*at);
  }
  void skip_line() {
    while (at != end && !ends_line(*at)) ++at;
  }
  size_t remaining() const { return static_cast<size_t>(end - at); }

  std::string_view word(const char* what) {
    skip_blanks();
    const char* p = last = at;
    while (!ends_token(*p)) ++p;
    if (p == last) unexpected(what);
    at = p;
    return token();
  }

  // Magnitudes of 2^63 - 1 and more come back as +-kInfinity.
  int64_t integer(const char* what) {
    const char* p = at;
    while (is_blank(*p)) ++p;
    const char* first = last = p;
    uint64_t value = 0;
    for (; is_digit(*p); ++p) value = value * 10 + static_cast<uint64_t>(*p - '0');
    if (static_cast<size_t>(p - first - 1) >= 18 || !ends_token(*p)) [[unlikely]] {
      at = first;
      return unusual_integer(what);
    }
    at = p;
    return static_cast<int64_t>(value);
  }

  int64_t integer(const char* what, int64_t low, int64_t high) {
    const int64_t value = integer(what);
    if (value < low || value > high) [[unlikely]]
      out_of_range(what, low, high);
    return value;
  }

  int32_t index(const char* what, int64_t size) {
    return static_cast<int32_t>(integer(what, 0, size - 1));
  }

  // The number of items that follow, each of which takes at least `bytes` of the text.
  int64_t count(const char* what, size_t bytes);
  void check_room(const char* what, int64_t items, size_t bytes) const;
  void check_arity(int64_t arity, int64_t limit) const;
  void check_variables(int64_t variables, int64_t limit) const;
  void expect_end(const std::string& after);

  std::string_view token() const { return {last, static_cast<size_t>(at - last)}; }
  std::string place() const;  // of the last token
  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void unexpected(const char* what) const;

  const char* const begin;
  const char* const end;
  const char* at;    // the first byte not yet read
  const char* last;  // the start of the last token

 private:
  int64_t unusual_integer(const char* what);
  [[noreturn]] void out_of_range(const char* what, int64_t low, int64_t high) const;
};

// The weight or cost from which on a tuple is forbidden. It may have any number of digits.
class Top {
 public:
  Top() = default;
  Top(Scanner& text, const char* what);

  // Reads a cost that is not negative; kInfinity if it reaches this top.
  int64_t cost(Scanner& text, const char* what) const {
    const int64_t value = text.integer(what);
    if (static_cast<uint64_t>(value) < plain_) [[likely]]
      return value;
    return value >= value_ && value != kInfinity ? kInfinity : unusual_cost(text, value);
  }
  const std::string& digits() const { return digits_; }

 private:
  int64_t unusual_cost(const Scanner& text, int64_t value) const;

  std::string digits_;  // empty if there is no top
  int64_t value_ = kInfinity;
  uint64_t plain_ = kCostLimit;  // costs below this stand for themselves
};

}  // namespace zerogap::formats
