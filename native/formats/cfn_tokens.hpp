// The tokens of .cfn: JSON in which quotes, colons and commas may be left out.
#pragma once

#include <deque>

#include "formats/scanner.hpp"

namespace zerogap::formats {

struct Token {
  enum Kind { open, close, word } kind = word;
  std::string_view text;
  bool in_quotes = false;
  bool escaped = false;  // such a token is always a name
  bool is_key = false;   // a colon follows it

  bool is_index() const {
    return kind == word && !escaped && !text.empty() && std::ranges::all_of(text, is_digit);
  }
  bool is_number() const {
    return kind == word && !escaped && Decimal::parse(text).kind != Decimal::invalid;
  }
};

class CfnTokens {
 public:
  explicit CfnTokens(Scanner& text) : text_(text) {}

  Token next(const char* what);
  Token peek(const char* what);
  Token word(const char* what);
  void open(const char* what);
  void close(const char* what);
  bool closes(const char* what);  // takes a closing bracket, if one comes next
  void skip_separators();

  // A cost in units of 10^-digits; kInfinity for `inf`.
  int64_t cost(int digits);

 private:
  void read_quoted(Token& token);
  void append_escape(const char*& p, std::string& name) const;
  int64_t unusual_cost(int digits);

  Scanner& text_;
  std::deque<std::string> unescaped_;  // what the tokens with escapes point into
};

}  // namespace zerogap::formats
