#include "replay/oracle.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

#include "balance/partition_cost.hpp"
#include "replay/partition/partitioner.hpp"
#include "replay/steps/step_planner.hpp"
#include "replay/timing/free_run.hpp"
#include "support/child_process.hpp"

namespace ballast {
namespace {

/// A search spends about this many rebalances and plain steps, but carries no fewer than the least courses.
struct SearchEffort {
  std::size_t rebalances;
  std::size_t steps;
  std::size_t least_courses;
};

/// PHG is several times slower than any other balancer, so it gets the full search only on a short trace.
SearchEffort effort_for(const Policy& policy, std::size_t steps) {
  return is_phg(policy.balancer) && steps > 10 ? SearchEffort{80, 240, 6} : SearchEffort{200, 800, 12};
}

/// A schedule so far, and where it has led.
struct Course {
  StepPlanner planner;
  FreeRun free_run;
  LapCutter cutter;
  std::vector<std::size_t> schedule;
  double elapsed_s = 0;
  /// Of the last step: its time without the rebalance, and each rank's compute time.
  double pace_s = 0;
  std::vector<double> compute_s;
};

void take_step(Course& course, bool rebalances, Timeline& timeline) {
  const double start_s = course.elapsed_s;
  Lap lap;
  if (course.planner.ends_in_load_exchange()) {
    lap = timeline.run(course.cutter.lap_of(course.planner.plan(rebalances, course.compute_s).stages));
    course.elapsed_s += lap.duration_s();
  } else {
    if (rebalances) course.free_run.feed(course.planner.share_loads(), false);
    course.free_run.feed(course.planner.plan(rebalances, course.compute_s).stages, true);
    course.free_run.drain();
    lap = course.free_run.take().value();
    course.elapsed_s = lap.duration_s();
  }
  course.pace_s = course.elapsed_s - start_s - mean_rebalance_s(lap.times);
  course.compute_s = seconds_of(lap.times, Activity::compute);
}

/// Lets a child on each core try some of the rebalances, which leaves their partitions in the shared cache.
void partition_ahead(std::span<Course> rebalancing, std::size_t most_cores) {
  const std::size_t cores = std::min(most_cores, rebalancing.size());
  if (cores < 2) return;
  std::deque<ChildProcess> children;
  for (std::size_t core = 0; core < cores; ++core) {
    children.emplace_back([&] {
      for (std::size_t i = core; i < rebalancing.size(); i += cores)
        static_cast<void>(rebalancing[i].planner.plan(true, rebalancing[i].compute_s));
      return std::string();
    });
  }
  // Whatever fails in a child fails again in the step itself.
  for (ChildProcess& child : children) child.wait();
}

/// A course that has just paid for a rebalance is behind, but may be quicker from now on. So courses are
/// picked in turn as the best after 0, 1, 3, 7, ... more steps at their pace. They come back by rising time.
std::vector<Course> most_promising(std::vector<Course> courses, std::size_t width, std::size_t steps_left) {
  std::vector<Course> kept;
  const auto keep = [&](std::vector<Course>::iterator course) {
    kept.push_back(std::move(*course));
    courses.erase(course);
  };
  // So the oracle never loses to the baseline.
  keep(std::ranges::find_if(courses, [](const Course& course) { return course.schedule.empty(); }));
  for (std::size_t ahead = 0; kept.size() < width && !courses.empty();) {
    keep(std::ranges::min_element(courses, {}, [&](const Course& course) {
      return course.elapsed_s + static_cast<double>(ahead) * course.pace_s;
    }));
    ahead = ahead == steps_left ? 0 : std::min(2 * ahead + 1, steps_left);
  }
  std::ranges::stable_sort(kept, {}, &Course::elapsed_s);
  return kept;
}

}  // namespace

std::vector<std::size_t> best_schedule(const Scenario& scenario, std::size_t cores, SharedCache& partitions,
                                       const std::function<void()>& step_done) {
  Machine machine(scenario);
  StepWindow window(scenario.trace, scenario.engine, scenario.policy);
  Partitioner partitioner(scenario, scenario.policy, scenario.partitions_in_parallel(), window, machine,
                          partitions);
  Timeline timeline(machine, scenario);
  const SearchEffort effort = effort_for(scenario.policy, window.steps());
  const std::size_t width = std::max(effort.least_courses, effort.steps / window.steps());
  const std::size_t branches = std::max<std::size_t>(1, effort.rebalances / window.steps());

  std::vector<Course> courses;
  courses.push_back(
      {StepPlanner(scenario.policy, window, partitioner), FreeRun(timeline, scenario.allocation.ranks())});
  const std::size_t first_chance = scenario.policy.warmup_steps + (window.header().sampled ? 0 : 1);
  do {
    const std::size_t staying = courses.size();
    // A rebalance wipes out most of what went before, so only the courses that are ahead try one.
    for (std::size_t i = 0; i < std::min(branches, staying) && window.index() >= first_chance; ++i) {
      courses.push_back(courses[i]);
      courses.back().schedule.push_back(window.index());
    }
    if (is_phg(scenario.policy.balancer) && !scenario.platform.has_profiles)
      partition_ahead(std::span(courses).subspan(staying), cores);
    for (std::size_t i = 0; i < courses.size(); ++i) take_step(courses[i], i >= staying, timeline);
    courses = most_promising(std::move(courses), width, window.steps() - window.index() - 1);
    step_done();
  } while (window.advance());
  return courses[0].schedule;
}

}  // namespace ballast
