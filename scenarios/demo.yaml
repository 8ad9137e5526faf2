# Rovers roam among nine masts, their traffic shifts, and eight flying relays take the strain.
#
# To start from a copy:  relaysim scenarios demo > mine.yaml
# A bare number is in metres, seconds or metres per second.

seed: 1                 # all randomness comes from here
duration: 20 min
area: [2.5 km, 2.5 km]

links:
  range: 1 km
  interfaces: 8         # at each node; none is held back for relays, so the baseline has them all
  capacity: 10 Gbit/s

nodes:
  - {id: south-west, position: [350, 350]}
  - {id: west, position: [350, 1250]}
  - {id: north-west, position: [350, 2150]}
  - {id: south, position: [1250, 350]}
  - {id: centre, position: [1250, 1250]}
  - {id: north, position: [1250, 2150]}
  - {id: south-east, position: [2150, 350]}
  - {id: east, position: [2150, 1250]}
  - {id: north-east, position: [2150, 2150]}
  - id: rover           # rover0 to rover4
    count: 5
    mobility: {model: random-waypoint, speed: [0.5, 1.5], pause: [0, 60]}

traffic:
  # 40 random pairs. Every 2 minutes each rate changes by up to 10%, and 5% of pairs are redrawn.
  - {model: random, pairs: 40, rate: [0, 10 Gbit/s], period: 2 min, drift: 0.1, churn: 0.05}

relays: {count: 8, speed: 15 m/s}

controller: {algorithm: rollout-etbga, period: 60 s}

sweep: {replications: 20}   # `relaysim sweep demo -o runs/seeds` tries seeds 1 to 20
