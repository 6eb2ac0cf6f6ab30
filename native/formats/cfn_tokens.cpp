#include "formats/cfn_tokens.hpp"

#include <array>
#include <charconv>

namespace zerogap::formats {
namespace {

constexpr auto kPowers = [] {
  std::array<int64_t, 19> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();

bool is_separator(char c) { return is_blank(c) || c == ',' || c == ':'; }
bool is_opener(char c) { return c == '{' || c == '['; }
bool is_closer(char c) { return c == '}' || c == ']'; }
bool ends_word(const char* p) {
  return *p == 0 || is_separator(*p) || is_opener(*p) || is_closer(*p) || *p == '"' ||
         (p[0] == '/' && p[1] == '/');
}

// The code unit of an escape \uXXXX, or -1.
int32_t code_unit(const char* p) {
  uint16_t unit = 0;
  const bool valid =
      p[0] == '\\' && p[1] == 'u' && std::from_chars(p + 2, p + 6, unit, 16).ptr == p + 6;
  return valid ? unit : -1;
}

void append_utf8(int32_t code, std::string& text) {
  const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(extra ? (0xff80 >> extra) | (code >> 6 * extra) : code);
  for (int i = extra - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> 6 * i) & 0x3f));
}

}  // namespace

void CfnTokens::skip_separators() {
  for (const char*& p = text_.at;; text_.skip_line()) {
    while (is_separator(*p)) ++p;
    if (*p != '#' && (p[0] != '/' || p[1] != '/')) return;
    const char* before = p;
    while (before != text_.begin && (before[-1] == ' ' || before[-1] == '\t')) --before;
    if (*p == '#' && before != text_.begin && !ends_line(before[-1])) return;
  }
}

Token CfnTokens::next(const char* what) {
  skip_separators();
  Token token;
  const char*& p = text_.at;
  text_.last = p;
  if (*p == 0) text_.unexpected(what);
  if (is_opener(*p) || is_closer(*p)) {
    token.kind = is_opener(*p++) ? Token::open : Token::close;
    token.text = text_.token();
    return token;
  }
  if (*p == '"') {
    read_quoted(token);
  } else {
    while (!ends_word(p)) ++p;
    token.text = text_.token();
  }
  const char* after = p;
  while (is_blank(*after)) ++after;
  token.is_key = *after == ':';
  return token;
}

void CfnTokens::read_quoted(Token& token) {
  const char *first = text_.at + 1, *p = first;
  const auto inside = [&p] { return *p != '"' && *p != 0 && !ends_line(*p); };
  while (inside() && *p != '\\') ++p;
  token.text = {first, p};
  if (*p == '\\') {
    std::string& name = unescaped_.emplace_back(token.text);
    while (inside()) *p == '\\' ? append_escape(p, name) : name.push_back(*p++);
    token.text = name;
    token.escaped = true;
  }
  if (*p != '"') text_.fail("a quote is not closed on its line");
  token.in_quotes = true;
  text_.at = p + 1;
}

void CfnTokens::append_escape(const char*& p, std::string& name) const {
  if (int32_t code = code_unit(p); code >= 0) {
    p += 6;
    if ((code & 0xf800) == 0xd800) {
      const int32_t low = code_unit(p);
      if (code >= 0xdc00 || (low & 0xfc00) != 0xdc00) text_.fail("a name holds half a character");
      code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
      p += 6;
    }
    return append_utf8(code, name);
  }
  // A backslash that starts no escape of JSON stands for itself.
  const size_t known = std::string_view("\"\\/bfnrt").find(p[1]);
  name += known == name.npos ? '\\' : "\"\\/\b\f\n\r\t"[known];
  p += known == name.npos ? 1 : 2;
}

Token CfnTokens::peek(const char* what) {
  const Token token = next(what);
  text_.at = text_.last;
  return token;
}

Token CfnTokens::word(const char* what) {
  const Token token = next(what);
  if (token.kind != Token::word) text_.unexpected(what);
  return token;
}

void CfnTokens::open(const char* what) {
  if (next(what).kind != Token::open) text_.unexpected(what);
}

void CfnTokens::close(const char* what) {
  if (next(what).kind != Token::close) text_.unexpected(what);
}

bool CfnTokens::closes(const char* what) {
  skip_separators();
  text_.last = text_.at;
  if (*text_.at == 0) text_.unexpected(what);
  return is_closer(*text_.at) && ++text_.at;
}

int64_t CfnTokens::cost(int digits) {
  const char* p = text_.last = text_.at;
  const bool in_quotes = *p == '"', negative = p[in_quotes] == '-';
  const char* first = p += in_quotes + negative;
  uint64_t value = 0;
  for (; is_digit(*p); ++p) value = value * 10 + static_cast<uint64_t>(*p - '0');
  const auto whole = p - first;
  int missing = digits;
  if (*p == '.')
    for (++p; missing > 0 && is_digit(*p); ++p, --missing)
      value = value * 10 + static_cast<uint64_t>(*p - '0');
  if (whole == 0 || whole + digits > 18 || !(in_quotes ? *p == '"' : ends_word(p)))
    return unusual_cost(digits);
  text_.at = p + in_quotes;
  const int64_t cost = static_cast<int64_t>(value) * kPowers[missing];
  return negative ? -cost : cost;
}

int64_t CfnTokens::unusual_cost(int digits) {
  const Token token = word("a cost");
  const Decimal number = Decimal::parse(token.text);
  if (number.kind == Decimal::invalid) text_.unexpected("a cost");
  if (number.kind == Decimal::infinite) {
    if (number.negative) text_.fail("write inf, not -inf: it forbids a tuple in both directions");
    return kInfinity;
  }
  const int64_t shift = number.exponent + digits;
  if (shift < 0 || (number.inexact && number.magnitude() * kPowers[digits] < 0x1p60))
    text_.fail("the cost " + quoted(token.text) + " has more decimals than the " +
               std::to_string(digits) +
               " of the bound 'mustbe', which sets the precision; add zeros to the bound");
  if (shift > 18 || number.inexact || number.mantissa > (kCostLimit - 1) / kPowers[shift])
    text_.fail("totals could overflow: the cost " + quoted(token.text) +
               " reaches 2^60 at this precision; use inf to forbid a tuple");
  return (number.negative ? -number.mantissa : number.mantissa) * kPowers[shift];
}

}  // namespace zerogap::formats
