# A port's sites and fibre, and a foggy month: `relaysim size harbour` finds the relays it needs.

duration: 30 d

# The three files are invented, and ship with relaysim. Your own are paths, relative to this file.
nodes:
  - {sites: "bundled:harbour-places.csv"}   # or a workbook, GeoJSON or KML

links: {range: 2 km, capacity: 10 Gbit/s}

backbone:
  keep: "bundled:harbour-fibre.csv"         # beams are assigned around these, across the water
  two_way: true

weather: {file: "bundled:harbour-weather.csv", start: "2024-11-01", night: as_reported}

traffic:
  - model: constant
    demands: [[containers, control, 4 Gbit/s], [control, containers, 2 Gbit/s],
              [pilots, control, 1 Gbit/s], [control, pilots, 500 Mbit/s],
              [fort, customs, 2 Gbit/s], [ferry, depot, 3 Gbit/s]]

relays: {count: 3, speed: 15 m/s, duplex: true}

controller: {period: 5 min}

target: {availability: 99.5%}
