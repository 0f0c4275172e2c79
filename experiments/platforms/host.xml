<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <!-- This is host on the host's clock; on the counted clock it is the file of bqbench calibrate. -->
  <!-- Equal to the speed below, so that computing takes as long as it did on the host. -->
  <config><prop id="smpi/host-speed" value="1Gf"/></config>
  <zone id="host" routing="Full">
    <prop id="description" value="One node whose cores are as fast as this host's; it checks the simulator against measurements"/>
    <prop id="source of nodes" value="by definition"/>
    <prop id="source of cores per node" value="enough for any rank count that the host can measure"/>
    <prop id="source of core speed" value="nominal: compute time is the host's, unscaled"/>
    <prop id="source of in-node latency" value="assumption: MPI over shared memory"/>
    <prop id="source of in-node bandwidth" value="assumption: one core copying through shared memory"/>
    <cluster id="nodes" prefix="node" suffix="" radical="0-0" core="256" speed="1Gf"
             bw="8GBps" lat="0.4us" sharing_policy="SPLITDUPLEX"
             loopback_bw="8GBps" loopback_lat="0.4us"/>
  </zone>
</platform>
