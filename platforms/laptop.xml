<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<!-- A laptop: one host with 8 cores of 12 Gflop/s.
     speed     assumed: a present-day core, which is also what stands where no speed was measured.
     loopback  assumed: 10 GB/s, which is SimGrid's default, and 0.2 us through shared memory. -->
<platform version="4.1">
  <zone id="world" routing="Full">
    <host id="laptop" speed="12Gf" core="8"/>
    <link id="memory" bandwidth="10GBps" latency="0.2us" sharing_policy="FATPIPE"/>
    <route src="laptop" dst="laptop"><link_ctn id="memory"/></route>
  </zone>
</platform>
