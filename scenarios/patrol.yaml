# The paper's 20 nodes and 4 relays, on the move for an hour.
#
# To start from a copy:  relaysim scenarios patrol > mine.yaml
# A bare number is in metres, seconds or metres per second.

seed: 1                 # all randomness comes from here
duration: 1 h
area: [3 km, 3 km]

links:
  range: 1 km
  interfaces: 5         # 5 transmitters and 5 receivers at each node
  capacity: 1           # in the unit of the rates below

nodes:
  - count: 20           # named n0 to n19
    mobility: {model: random-waypoint, speed: [1, 3], pause: [0, 60]}

backbone:
  reserve: 0            # as in the paper; where nodes crowd, no interface is then left for relays

traffic:
  # 40 random pairs. Every 2 minutes each rate changes by up to 10%, and 5% of pairs are redrawn.
  - {model: random, pairs: 40, rate: [0, 1], period: 2 min, drift: 0.1, churn: 0.05}

relays:
  count: 4              # with no speed they jump, as in the paper; try --set relays.speed=15

controller:
  algorithm: rollout-etbga
  period: 60 s
