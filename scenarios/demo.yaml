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
  - {id: south-west, position: [420, 400]}
  - {id: west, position: [230, 1270]}
  - {id: north-west, position: [440, 2110]}
  - {id: south, position: [1290, 260]}
  - {id: centre, position: [1180, 1220]}
  - {id: north, position: [1340, 2190]}
  - {id: south-east, position: [2190, 380]}
  - {id: east, position: [2060, 1300]}
  - {id: north-east, position: [2230, 2080]}
  - id: rover           # rover0 to rover4
    count: 5
    mobility: {model: random-waypoint, speed: [0.5, 1.5], pause: [0, 60]}

traffic:
  # 40 random pairs. Every 2 minutes each rate changes by up to 10%, and 5% of pairs are redrawn.
  - {model: random, pairs: 40, rate: [0, 10 Gbit/s], period: 2 min, drift: 0.1, churn: 0.05}

relays: {count: 8, speed: 15 m/s}

controller: {algorithm: rollout-etbga, period: 60 s}

sweep: {replications: 20}   # `relaysim sweep demo -o runs/seeds` tries seeds 1 to 20
