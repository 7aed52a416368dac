#pragma once

/// The few things that differ between a real host and one that SMPI simulates.
namespace ballast::host {

/// A collective call, after which all ranks' clocks may be taken to start together.
void line_up();
/// Before this rank's first call to Zoltan. A real rank has a process, and so a Zoltan, of its own.
void make_zoltan_private();
/// Lets the simulated time for this work pass. A real host has already taken its time.
void spend_flops(double flops);
/// From now on this rank's CPU time is spent as simulated work at this rate.
void meter_cpu(double flops_per_s);

}  // namespace ballast::host
