# A sweep: what does each further relay buy?
#
#   relaysim sweep how-many-relays -o runs/how-many-relays

seed: 1
duration: 20 min
warmup: 2 min           # relays start in place, so leave the opening out of the figures
area: [3 km, 3 km]
links: {range: 1 km, interfaces: 8}   # with fewer, direct links leave none for the relays
nodes:
  - {count: 20, mobility: {model: random-waypoint, speed: [1, 3], pause: [0, 60]}}
traffic:
  - {model: random, pairs: 40, rate: [0, 1]}
relays: {speed: 15 m/s}

sweep:
  replications: 10      # seeds 1 to 10, the same at every grid point
  vary:                 # any keys; with several, every combination runs
    relays.count: [0, 1, 2, 4, 6]
