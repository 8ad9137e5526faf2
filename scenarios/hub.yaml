# A mesh: one relay that routes joins a whole valley, where a chain joins only two places.

seed: 1
duration: 20 min

terrain: {elevation: "bundled:valley.asc", crs: local}

links: {range: 2 km, interfaces: 2, capacity: 10, mast: 10 m}

nodes:
  - {id: clinic, position: [200, 1130]}
  - {id: school, position: [420, 1600]}
  - {id: farm, position: [950, 1780]}
  - {id: mill, position: [1850, 950]}
  - {id: quarry, position: [2750, 650]}
  - {id: camp, position: [2950, 1450]}
  - {id: dam, position: [3550, 1770]}
  - id: truck           # up the valley road
    mast: 3 m
    mobility: {model: waypoints, points: [[0, 2250, 790], [4 min, 2450, 780], [20 min, 3300, 1660]]}

traffic:
  - model: constant
    demands: [[mill, clinic, 2], [quarry, clinic, 2], [dam, clinic, 3], [truck, clinic, 1],
              [camp, school, 2], [school, dam, 2], [farm, mill, 3], [clinic, camp, 1],
              [farm, clinic, 2], [dam, quarry, 2]]

relays:
  count: 1
  interfaces: 5         # a relay's own; a hop may take a node's from a direct link
  altitude: 120 m
  duplex: true

controller:
  algorithm: mesh       # `relaysim place hub` sets it beside the chain algorithms
  period: 60 s
