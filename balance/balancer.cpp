#include "balance/balancer.hpp"

#include "balance/zoltan_phg.hpp"
#include "support/choice.hpp"

namespace ballast {
namespace {

class NoBalancer : public Balancer {
 public:
  Placement place(const Hypergraph& /*cells*/, const Placement& current,
                  std::size_t /*lifetime_steps*/) override {
    return current;
  }
};

std::unique_ptr<Balancer> make_no_balancer(const BalancerOptions& /*options*/) {
  return std::make_unique<NoBalancer>();
}

constexpr std::array kinds{
    BalancerKind{"none", "keep the initial placement", make_no_balancer},
    BalancerKind{"phg", "Zoltan PHG repartitions, counting the bytes that must move", make_phg_repartition},
    BalancerKind{"phg-partition", "Zoltan PHG partitions from scratch", make_phg_partition},
    BalancerKind{"phg-refine", "Zoltan PHG improves the current placement", make_phg_refine},
};

}  // namespace

std::span<const BalancerKind> balancer_kinds() { return kinds; }

std::unique_ptr<Balancer> make_balancer(std::string_view name, const BalancerOptions& options) {
  return choose(kinds, "balancer", name).make(options);
}

}  // namespace ballast
