# Towers hide a town's rooftops from each other, and vans drive its streets; relays look down.

seed: 1
duration: 5 min
area: [900 m, 600 m]

terrain:                # without `elevation`, the ground is level
  # Invented footprints that ship with relaysim. Your own are a path, relative to the scenario file.
  buildings: "bundled:town.geojson"
  crs: local            # the file's coordinates are the run's x and y
  clearance: 1 m        # what a beam keeps from roofs and the ground

links: {range: 1 km, interfaces: 5, capacity: 10, mast: 3 m}

nodes:
  - {id: hall, position: [75, 75]}        # a still node inside a footprint stands on the roof
  - {id: hospital, position: [825, 525]}
  - {id: school, position: [75, 565], mast: 6 m}
  - {id: park, position: [225, 375]}
  - {id: market, position: [675, 75]}
  - {id: van, count: 2, mobility: {model: manhattan, block: 150 m, speed: [2, 4]}}

traffic:
  - model: constant
    demands: [[hall, hospital, 3], [school, hall, 3], [park, hall, 2], [market, hospital, 2],
              [van0, hall, 1], [van1, hospital, 1]]

relays: {count: 5, altitude: 100 m, speed: 15 m/s, duplex: true}

controller: {strategy: lookahead, period: 30 s}
