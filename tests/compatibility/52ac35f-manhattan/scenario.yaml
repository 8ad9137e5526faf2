# 52ac35f made the sweep beside this file, before a correction to manhattan. Never regenerate it.
name: manhattan
duration: 1 min
area: [1 km, 1 km]
nodes:
  - {count: 2, mobility: {model: manhattan, speed: [4, 8]}}
traffic:
  - {model: constant, demands: [[n0, n1, 0.5]]}
relays: {count: 1}
sweep: {replications: 1, vary: {relays.count: [1]}}
