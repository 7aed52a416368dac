#include <fmt/format.h>

#include "recorder/mpi/call_file.h"
#include "support/bytes.hpp"
#include "tests/helpers/fixture.hpp"

namespace ballast {
namespace {

class RealRunCheck : public Sandbox {
 protected:
  /// Four ranks, dealt out to the hosts a and b in turn. In each of 5 steps they work for 1 s, sleep, and
  /// then swap a message with the rank `distance` away, which takes `message_s`.
  void import_run(int distance, float message_s, float sleep_s = 0, bool on_one_core = false) {
    std::filesystem::create_directory(path("parts"));
    for (int rank = 0; rank < 4; ++rank) {
      ballast_call_head head{.mark = BALLAST_CALL_MARK, .rank = rank, .ranks = 4};
      head.seat = {{rank % 2 == 0 ? 'a' : 'b'}, {on_one_core ? 1U : 1U << rank}, 1e9};
      std::string bytes;
      append_bytes(bytes, head);
      for (int step = 0; step < 5; ++step) {
        append_bytes(bytes, ballast_call_entry{.deed = ballast_send,
                                               .flags = ballast_begins_call,
                                               .peer = rank ^ distance,
                                               .bytes = 8,
                                               .work_s = 1,
                                               .before_s = 1 + sleep_s,
                                               .inside_s = message_s});
        append_bytes(bytes, ballast_call_entry{.deed = ballast_receive, .peer = rank ^ distance});
      }
      append_bytes(bytes, ballast_call_entry{
                              .deed = ballast_finalize, .flags = ballast_begins_call, .call = 1, .site = 1});
      write(fmt::format("parts/rank-{}.calls", rank), bytes);
    }
    ballast("import recording parts --reference-speed 1e9 -o t");
  }

  /// A message between two hosts takes 0.5 s.
  Json validate_at(double speed_flops_per_s) {
    write_cluster("p.xml", {.cores = 4,
                            .speed_flops_per_s = speed_flops_per_s,
                            .link_latency_s = 0.25,
                            .config = plain_factors});
    return ballast("validate t --platform p.xml -o out");
  }
};

TEST_F(RealRunCheck, RanksLieOnTheHostsAsTheyDid) {
  import_run(1, 0.5);
  EXPECT_NEAR(number(validate_at(1e9), "/baseline_makespan_error"), 0, 1e-6);
  import_run(2, 0);
  const Json check = validate_at(1e9);
  EXPECT_NEAR(number(check, "/baseline_makespan_error"), 0, 1e-6);
  EXPECT_EQ(check["steps"].size(), 5);
  EXPECT_NEAR(number(check, "/steps/4/real_s"), 1, 1e-6);
}

TEST_F(RealRunCheck, TheErrorIsLaidAtTheRightDoor) {
  import_run(1, 0.5);
  Json check = validate_at(2e9);
  EXPECT_EQ(check["blame"], "computing");
  EXPECT_NEAR(number(check, "/computing_error_s"), -2.5, 1e-6);
  EXPECT_NEAR(number(check, "/baseline_makespan_error"), 2.5 / 7.5, 1e-6);
  import_run(1, 2);
  check = validate_at(1e9);
  EXPECT_EQ(check["blame"], "communication");
  EXPECT_NEAR(number(check, "/communication_error_s"), -7.5, 1e-6);
  import_run(1, 0.5, 1);
  EXPECT_EQ(validate_at(1e9)["blame"], "off_core");
  ballast("report out -o page.html");
  EXPECT_THAT(read("page.html"), HasSubstr("Time off the cores is most to blame"));
}

TEST_F(RealRunCheck, AFitTellsTheNetworkFromTheCoresAndIsNoTestOfItself) {
  import_run(1, 2);
  validate_at(7e9);
  const Json fit = ballast("calibrate --from t --platform p.xml -o fitted.xml");
  EXPECT_NEAR(number(fit, "/hosts/0/speed_flops_per_s"), 1e9, 1e7);
  EXPECT_NEAR(number(fit, "/message_time_factor"), 4, 0.04);
  EXPECT_THAT(fit["notes"].dump(), HasSubstr("no test"));
  const Json check = ballast("validate t --platform fitted.xml");
  EXPECT_LT(number(check, "/baseline_makespan_error"), 0.002);
  EXPECT_THAT(check["notes"][0], HasSubstr("no test"));

  import_run(2, 0, 1);
  EXPECT_EQ(ballast("validate t --platform fitted.xml")["fitted_to_this_run"], false);
  EXPECT_NEAR(number(ballast("calibrate --from t -o own.xml"), "/hosts/1/speed_flops_per_s"), 0.5e9, 1e7);
}

TEST_F(RealRunCheck, WhatSaysNothingOfAMachineIsDeclined) {
  import_run(1, 1, 0, true);
  EXPECT_THAT(refusal("validate t --platform laptop"), HasSubstr("shared cores"));
  EXPECT_THAT(refusal("calibrate --from t -o p.xml"), HasSubstr("shared cores"));
  EXPECT_THAT(refusal("validate t --platform laptop --balancer rcb"), HasSubstr("as its run was"));
  import_row_of_cells({{1, 2}});
  EXPECT_THAT(refusal("validate load.trace --platform laptop"), HasSubstr("no wall times"));
}

}  // namespace
}  // namespace ballast
