#include "support/money.hpp"

#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

TEST(Money, EveryUsualFormGivesTheSameAmount) {
  for (const char* text : {"11500", "11,500", "11 500", "11'500", "11.500,00", "11,500.00", "11500,0",
                           "11.5k", "11,5k", "1.15e4", "11\u202F500", "11500,-"})
    EXPECT_DOUBLE_EQ(read_money({"price", text}).amount, 11500) << text;
  EXPECT_EQ(read_money({"price", "1.234.567"}).amount, 1234567);
  EXPECT_EQ(read_money({"price", "12,34,567"}).amount, 1234567);
  EXPECT_EQ(read_money({"price", "0.125"}).amount, 0.125);
  EXPECT_EQ(read_money({"price", "3.264"}, MoneyKind::rate).amount, 3.264);
  for (const char* text : {"€11,500", "11,500 €", "EUR 11,500", "11500 eur", "11.5k€", "11.5 kEUR"}) {
    EXPECT_EQ(read_money({"price", text}).currency, "EUR") << text;
    EXPECT_EQ(read_money({"price", text}).amount, 11500) << text;
  }
  EXPECT_EQ(read_money({"price", "900 MXN"}).amount, 900);
}

TEST(Money, WhatCouldBeReadTwoWaysIsRefused) {
  EXPECT_THAT(input_error_of([] {
                static_cast<void>(read_money({"price", "€11.500"}));
              }),
              AllOf(HasSubstr("ambiguous"), HasSubstr("write 11500")));
  EXPECT_THAT(input_error_of([] {
                static_cast<void>(read_money({"price", "3,264"}, MoneyKind::rate));
              }),
              HasSubstr("ambiguous"));
  for (const char* text : {"", "free", "-5", "0", "1,2,3", "5 to 6", "12 pounds"})
    EXPECT_THAT(input_error_of([&] {
                  static_cast<void>(read_money({"price", text}));
                }),
                HasSubstr("no price"))
        << text;
  Currency currency;
  currency.amount_in({"price", "£5"});
  EXPECT_THAT(input_error_of([&] {
                currency.amount_in({"--budget", "€5"});
              }),
              HasSubstr("another price is in GBP"));
}

}  // namespace
}  // namespace ballast
