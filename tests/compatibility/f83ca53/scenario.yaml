# This file, and the folders that f83ca53 made from it, must open in every release.
# Never regenerate them.
name: f83ca53
seed: 5
duration: 10 min
links: {range: 1 km, interfaces: 3, capacity: 10 Gbps}
nodes:
  - {id: hq, position: [0, 0]}
  - {id: mill, position: [0, 2500]}
  - {id: farm, position: [1600, 0]}
backbone: {keep: [{tail: hq, head: mill, capacity: 1 Gbps, optical: false}], two_way: true}
traffic:
  - {model: constant, demands: [[hq, farm, 2 Gbps], [mill, hq, 500 Mbps]]}
failures: [{node: mill, start: 100, end: 110}]
relays: {count: 2, speed: 20 m/s, endurance: 6 min, recharge: 1 min, posts: 1, depots: [[800, 0]]}
controller: {period: 1 min}
target: {availability: 90%}
sweep: {replications: 1, vary: {controller.algorithm: [rollout-etbga, mesh]}}
