format: 1
name: format-1
seed: 3
duration: 180.0
warmup: 10.0
area: [2000.0, 2000.0]
links: {range: 1000.0, interfaces: 4, capacity: 2.0, acquisition_time: 1.0}
nodes:
- count: 2
  mobility:
    model: random-waypoint
    speed: [4.0, 8.0]
    pause: [0.0, 10.0]
- id: hq
  position: [0.0, 0.0]
  interfaces: 5
- id: =scout
  mobility:
    model: waypoints
    points:
    - [0.0, 800.0, 0.0]
    - [180.0, 1900.0, 300.0]
backbone: {policy: rematch, reserve: 1, two_way: false}
traffic:
- model: random
  start: 0.0
  pairs: 3
  rate: [0.0, 1.0]
  period: 60.0
  drift: 0.1
  churn: 0.2
- model: constant
  start: 20.0
  end: 170.0
  demands:
  - [=scout, hq, 2.0]
relays: {count: 2, speed: 20.0, duplex: true}
controller: {algorithm: rollout-etbga, strategy: from-scratch, period: 30.0}
weather:
  budget: {margin_db: 47.0, divergence_mrad: 2.0, aperture_m: 0.1, wavelength_nm: 1550.0}
  changes:
  - {time: 100.0, visibility: 600.0}
failures:
- {start: 40.0, end: 70.0, node: n0}
sweep:
  replications: 2
  vary:
    relays.count: [0, 2]
