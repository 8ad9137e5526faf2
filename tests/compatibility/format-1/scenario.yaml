# This file, and the folders made from it, must open in every release. Never regenerate them.
name: format-1
seed: 3
duration: 3 min
warmup: 10 s
area: [2 km, 2 km]
links: {range: 1 km, interfaces: 4, capacity: 2, acquisition_time: 1 s}
nodes:
  - {count: 2, mobility: {model: random-waypoint, speed: [4, 8], pause: [0, 10]}}
  - {id: hq, position: [0, 0], interfaces: 5}
  - {id: "=scout", mobility: {model: waypoints, points: [[0, 800, 0], [3 min, 1900, 300]]}}
backbone: {policy: rematch, reserve: 1}
traffic:
  - {model: random, pairs: 3, rate: [0, 1], period: 1 min, drift: 0.1, churn: 0.2}
  - {model: constant, demands: [["=scout", hq, 2]], start: 20 s, end: 170 s}
weather:
  changes: [{time: 100, visibility: 600 m}]
failures: [{node: n0, start: 40, end: 70}]
relays: {count: 2, speed: 20 m/s, duplex: true}
controller: {algorithm: rollout-etbga, strategy: from-scratch, period: 30 s}
sweep: {replications: 2, vary: {relays.count: [0, 2]}}
