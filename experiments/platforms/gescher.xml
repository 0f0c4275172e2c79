<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <zone id="gescher" routing="Full">
    <prop id="description" value="The larger part of the paper's cluster, with a slow network (Fast Ethernet class)"/>
    <prop id="source of nodes" value="Pflug, Halada and Lucka, section 4"/>
    <prop id="source of cores per node" value="Pflug, Halada and Lucka, section 4"/>
    <prop id="source of core speed" value="700 MHz from the paper; assumption: a peak of one double-precision flop a cycle"/>
    <prop id="call time" value="1us"/>
    <prop id="source of call time" value="assumption: 700 cycles to enter a BLAS routine and set up its loops"/>
    <prop id="flop rate" value="490Mf"/>
    <prop id="source of flop rate" value="assumption: a tuned BLAS reaches 70% of the peak on operands in cache"/>
    <prop id="byte rate" value="700MBps"/>
    <prop id="source of byte rate" value="assumption: one byte a cycle, for operands that are partly in cache"/>
    <prop id="source of in-node latency" value="assumption: MPI over the shared memory of a four-way Pentium III"/>
    <prop id="source of in-node bandwidth" value="assumption: MPI over the shared memory of a four-way Pentium III"/>
    <prop id="source of network latency" value="assumption: the paper names no network; MPI over TCP on switched Fast Ethernet"/>
    <prop id="source of network bandwidth" value="assumption: 100 Mbit/s less the protocols' overhead"/>
    <!-- A route crosses two links, so lat is half the latency between two nodes. -->
    <cluster id="nodes" prefix="node" suffix="" radical="0-15" core="4" speed="700Mf"
             bw="11MBps" lat="35us" sharing_policy="SPLITDUPLEX"
             loopback_bw="150MBps" loopback_lat="5us"/>
  </zone>
</platform>
