#pragma once

// Loads and calls a balancer that is written against ballast_balancer.h.

#include "balance/central/central.hpp"

struct ballast_problem;

namespace ballast {

/// A balancer's name is a plug-in's if it is a path.
[[nodiscard]] bool names_plugin(std::string_view balancer);

/// A user's balancer in a shared library, which stays loaded. Any fault of it is an InputError.
class Plugin {
 public:
  explicit Plugin(std::string_view path, const Source& source = {});

  [[nodiscard]] Placement place(const Workload& load, const BalancerOptions& options) const;
  [[nodiscard]] double flops(const PartitionSize& size) const;

 private:
  [[noreturn]] void blame(const std::string& fault) const;

  std::string path_;
  int (*place_)(const ballast_problem*, std::uint32_t*) = nullptr;
  double (*flops_)(std::size_t, std::size_t) = nullptr;
};

}  // namespace ballast
