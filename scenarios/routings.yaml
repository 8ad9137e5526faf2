# A sweep: the same networks under optimal routing, OSPF's shortest paths, and tuned link costs.
#
#   relaysim sweep routings -o runs/routings

seed: 1
duration: 10 min
area: [3 km, 3 km]
links: {range: 1 km, interfaces: 8}   # with fewer, direct links leave none for the relays
nodes:
  - {count: 20, mobility: {model: random-waypoint, speed: [1, 3], pause: [0, 60]}}
traffic:
  - {model: random, pairs: 40, rate: [0, 1]}

sweep:
  replications: 10
  vary:                 # the first key runs along the plots' axis; the others become lines
    relays.count: [0, 2, 4]
    routing: [optimal, ecmp, tuned]
