# A column pulls away from its base, and flying relays keep it in touch.
#
# Links are one-way, so traffic in both directions takes two chains.
# Try --set relays.duplex=true, or --set controller.strategy=lookahead.

seed: 1
duration: 20 min

links: {range: 1 km, interfaces: 5, capacity: 10}

nodes:
  # Named nodes with a position stand still.
  - {id: base, position: [0, 0]}
  - {id: depot, position: [-300, 400]}
  # Waypoints are [t, x, y]. A node holds still before its first and after its last.
  - id: lead
    mobility: {model: waypoints, points: [[0, 900, 0], [10 min, 2400, 300], [18 min, 3500, 900]]}
  - id: middle
    mobility: {model: waypoints, points: [[0, 500, -50], [10 min, 1900, 150], [18 min, 3000, 600]]}
  - id: rear
    mobility: {model: waypoints, points: [[0, 100, -100], [10 min, 1400, 0], [18 min, 2500, 300]]}

traffic:
  - model: constant
    demands:            # [source, target, rate]
      - [lead, base, 6]
      - [middle, base, 2]
      - [rear, depot, 1]
      - [base, lead, 2]

relays:
  count: 6
  speed: 54 km/h        # they fly, so a new chain is down until they get there

controller: {period: 30 s}
