#pragma once

// All that differs between SimGrid 3.32 and 4.x. Version 3.34 renamed these signals and settings.

#include <simgrid/version.h>

#include <simgrid/s4u/Comm.hpp>
#include <simgrid/s4u/Exec.hpp>
#include <simgrid/s4u/Host.hpp>
#include <simgrid/s4u/Link.hpp>

namespace ballast::simgrid_names {

#if SIMGRID_VERSION >= 33400

inline constexpr const char* time_precision = "precision/timing";
inline constexpr const char* work_precision = "precision/work-amount";
inline constexpr const char* bandwidth_factor = "network/bandwidth-factor";
inline constexpr const char* latency_factor = "network/latency-factor";

inline void on_completion(const auto& callback) {
  simgrid::s4u::Comm::on_completion_cb(callback);
  simgrid::s4u::Exec::on_completion_cb(callback);
}

template <class Resource>
void on_switch(const auto& callback) {
  Resource::on_onoff_cb(callback);
}

#else

inline constexpr const char* time_precision = "surf/precision";
inline constexpr const char* work_precision = "maxmin/precision";
inline constexpr const char* bandwidth_factor = "smpi/bw-factor";
inline constexpr const char* latency_factor = "smpi/lat-factor";

inline void on_completion(const auto& callback) { simgrid::s4u::Activity::on_completion_cb(callback); }

template <class Resource>
void on_switch(const auto& callback) {
  Resource::on_state_change_cb(callback);
}

#endif

}  // namespace ballast::simgrid_names
