# Villages along a winding valley are hidden from each other by its spurs; relays see over them.

seed: 1
duration: 20 min

terrain:
  # Invented ground that ships with relaysim. Your own is a path, relative to the scenario file.
  elevation: "bundled:valley.asc"
  crs: local            # the file's coordinates are the run's x and y

links:
  range: 2 km
  interfaces: 5
  capacity: 10
  mast: 10 m            # each terminal's height above the ground

nodes:                  # `relaysim profile valley clinic dam` shows what stands between two
  - {id: clinic, position: [200, 1130], mast: 25 m}
  - {id: farm, position: [850, 1750]}
  - {id: mill, position: [1850, 950]}
  - {id: dam, position: [3550, 1770]}
  - id: truck           # up the valley road
    mast: 3 m
    mobility:
      model: waypoints
      points: [[0, 300, 1250], [3 min, 750, 1690], [5 min, 1150, 1710], [10 min, 2000, 820],
               [12 min, 2450, 780], [20 min, 3300, 1660]]

traffic:
  - model: constant
    demands: [[farm, clinic, 2], [mill, clinic, 3], [dam, clinic, 3], [truck, clinic, 2]]

relays:
  count: 3
  altitude: 120 m       # above the ground beneath them
  speed: 15 m/s
  duplex: true

controller: {strategy: lookahead, period: 60 s}
