# Search teams fan out from a command post, ambulances come and go, and the mast fails.

seed: 1
duration: 40 min

links: {range: 1 km, interfaces: 10, capacity: 10}   # with fewer, a team uses them all on itself

nodes:
  - {id: command, position: [0, 0]}
  - {id: mast, position: [850, 250]}
  - {id: hospital, position: [-600, -500]}
  - id: north           # with a count, the ids are north0, north1, ...
    count: 4
    mobility:
      model: group      # members roam within the radius of a point that follows any other model
      radius: 150 m
      reference: {model: waypoints, points: [[0, 500, 600], [15 min, 1200, 1000], [40 min, 900, 1500]]}
  - id: east
    count: 4
    mobility:
      model: group
      radius: 150 m
      reference: {model: waypoints, points: [[0, 900, -200], [20 min, 1700, 0], [40 min, 1900, 500]]}
  # An invented trace that ships with relaysim. Your own is a path, relative to the scenario file.
  - trace: {file: "bundled:ambulances.csv"}

traffic:
  - model: constant
    demands:
      - [north0, command, 4]
      - [east0, command, 4]
      - [command, north1, 1]
      - [command, east1, 1]
      - [ambulance1, hospital, 2]   # not offered while the ambulance is absent
      - [ambulance2, hospital, 2]
  - {model: on-off, pairs: 8, rate: [0.5, 1.5], mean_on: 2 min, mean_off: 4 min}

failures:
  - {node: mast, start: 12.5 min, end: 25 min}
  - {relay: 0, start: 30 min}       # for good

relays: {count: 4, speed: 15 m/s, duplex: true}

controller: {strategy: lookahead, period: 60 s}
