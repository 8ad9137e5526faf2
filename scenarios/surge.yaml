# A still ring of sites whose traffic shifts; relays follow the load.

seed: 1
duration: 40 min

links: {range: 1 km, interfaces: 4, capacity: 10}

nodes:
  - {id: north, position: [0, 1200]}
  - {id: harbour, position: [850, 850]}
  - {id: east, position: [1200, 0]}
  - {id: stadium, position: [850, -850]}
  - {id: south, position: [0, -1200]}
  - {id: hospital, position: [-850, -850]}
  - {id: west, position: [-1200, 0]}
  - {id: campus, position: [-850, 850]}

backbone:
  policy: fixed         # these links, for good; the default, rematch, assigns links at every tick
  two_way: true
  links:
    - [north, harbour]
    - [harbour, east]
    - [east, stadium]
    - [stadium, south]
    - [south, hospital]
    - [hospital, west]
    - [west, campus]
    - [campus, north]

traffic:                # layers add up, and each may have a start and an end
  - {model: random, pairs: 20, rate: [0.2, 1], period: 5 min, drift: 0.2}
  - {model: constant, demands: [[stadium, north, 12], [stadium, west, 6]], start: 8.5 min, end: 20 min}
  - {model: constant, demands: [[harbour, hospital, 16]], start: 24.5 min, end: 35 min}

relays: {count: 3, speed: 15 m/s}

controller: {period: 60 s}
