format: 1
name: manhattan
seed: 0
duration: 60.0
warmup: 0.0
area: [1000.0, 1000.0]
links: {range: 1000.0, interfaces: 5, capacity: 1.0, acquisition_time: 0.0}
nodes:
- count: 2
  mobility:
    model: manhattan
    speed: [4.0, 8.0]
    block: 200.0
    turn: 0.5
backbone: {policy: rematch, reserve: 0, two_way: false}
traffic:
- model: constant
  start: 0.0
  demands:
  - [n0, n1, 0.5]
relays: {count: 1, duplex: false}
controller: {algorithm: rollout-etbga, strategy: from-scratch, period: 60.0}
sweep:
  replications: 1
  vary:
    relays.count: [1]
