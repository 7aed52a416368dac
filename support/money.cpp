#include "support/money.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "support/choice.hpp"
#include "support/numbers.hpp"

namespace ballast {
namespace {

constexpr const char* digits = "0123456789";
constexpr auto signs = std::to_array<Choice<std::string_view>>({{"€", "EUR"},
                                                                {"euro", "EUR"},
                                                                {"euros", "EUR"},
                                                                {"£", "GBP"},
                                                                {"$", "$"},
                                                                {"us$", "USD"},
                                                                {"¥", "¥"},
                                                                {"₹", "INR"},
                                                                {"kr", "kr"}});

[[noreturn]] void refuse(const Setting& setting, std::string_view cause, const std::string& remedy) {
  throw InputError(setting.source, fmt::format("{} is {}, {}", setting.key, quote(setting.value), cause),
                   remedy);
}

[[noreturn]] void refuse_form(const Setting& setting) {
  refuse(setting, "which is no price above 0", "write it as 11500, 11,500, €11,500 or 11 500 EUR");
}

std::string currency_named(std::string_view word, const Setting& setting) {
  for (const auto& [sign, code] : signs) {
    if (canonical_name(word) == sign) return std::string(code);
  }
  std::string code;
  for (const unsigned char letter : word)
    code += std::isalpha(letter) != 0 ? static_cast<char>(std::toupper(letter)) : '?';
  if (!code.empty() && (code.size() != 3 || code.find('?') != std::string::npos)) refuse_form(setting);
  return code;
}

/// Blanks and apostrophes can only group digits.
std::string without_blanks(std::string number) {
  for (const std::string_view mark : {"\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99", "\xC2\xA0", "'", "_"}) {
    for (std::size_t at = 0; (at = number.find(mark)) != std::string::npos;)
      number.replace(at, mark.size(), " ");
  }
  return number;
}

/// The place of the decimal mark, or the end.
std::size_t decimal_mark_in(std::string_view number, bool has_factor, MoneyKind kind,
                            const Setting& setting) {
  const std::size_t last = number.find_last_of(".,");
  if (last == std::string::npos || number.find(number[last]) != last) return number.size();
  const bool could_group = number.size() - last == 4 && last >= 1 && last <= 3 && number[0] != '0' &&
                           number.find_first_of("., ") == last && !has_factor;
  if (!could_group) return last;
  if (number[last] == ',' && kind == MoneyKind::sum) return number.size();
  if (number[last] == '.' && kind == MoneyKind::rate) return last;
  const std::string_view before = number.substr(0, last);
  const std::string_view after = number.substr(last + 1);
  refuse(setting,
         fmt::format("which is ambiguous: the '{}' may be a decimal mark or a thousands separator",
                     number[last]),
         fmt::format("write {0}{1} for the thousands, or {0}.{1}0 for the fraction", before, after));
}

}  // namespace

Money read_money(const Setting& setting, MoneyKind kind) {
  std::string_view text = trim(setting.value);
  for (const std::string_view no_cents : {",-", ".-"}) {
    if (text.ends_with(no_cents)) text.remove_suffix(no_cents.size());
  }
  std::size_t first = text.find_first_of(digits);
  if (first == std::string::npos) refuse_form(setting);
  if (first > 0 && (text[first - 1] == '.' || text[first - 1] == '+')) --first;
  const std::size_t end = text.find_last_of(digits) + 1;
  const std::string_view before = trim(text.substr(0, first));
  std::string_view after = trim(text.substr(end));
  const bool has_factor =
      !after.empty() && std::string_view("kKM").find(after[0]) != std::string::npos &&
      (after.size() == 1 || after.size() == 4 || std::isalpha(static_cast<unsigned char>(after[1])) == 0);
  const double factor = has_factor ? (after[0] == 'M' ? 1e6 : 1e3) : 1;
  if (has_factor) after = trim(after.substr(1));

  const std::string number = without_blanks(std::string(text.substr(first, end - first)));
  const std::size_t mark = decimal_mark_in(number, has_factor, kind, setting);
  std::string whole = number.substr(0, mark);
  for (std::size_t at = 0; (at = whole.find_last_of("., ")) != std::string::npos; whole.erase(at, 1)) {
    // India groups in twos above the thousands.
    const std::size_t behind = whole.size() - at - 1;
    if (at == 0 || behind < 3 || (behind % 3 != 0 && behind % 2 != 1)) refuse_form(setting);
  }
  const std::optional<double> amount =
      parse_number(mark < number.size() ? whole + "." + number.substr(mark + 1) : whole);
  if (!amount || *amount < 1e-9 || *amount * factor > 1e15) refuse_form(setting);
  const std::string leading = currency_named(before, setting);
  const std::string trailing = currency_named(after, setting);
  return {*amount * factor, trailing.empty() ? leading : trailing};
}

double Currency::amount_in(const Setting& setting, MoneyKind kind) {
  const auto [amount, code] = read_money(setting, kind);
  const auto is_dollar = [](const std::string& one) { return one == "$" || one == "USD"; };
  if (!code.empty() && !code_.empty() && code != code_ && !(is_dollar(code) && is_dollar(code_)))
    refuse(setting, fmt::format("but another price is in {}", code_),
           "give all prices and the budget in one currency");
  if (code_.empty()) code_ = code;
  return amount;
}

}  // namespace ballast
