# Fog rolls over a still city network and shortens every link; relays bridge the gaps.

seed: 1
duration: 1 h

links:
  range: 1.5 km         # in clear air; the weather can only shorten it
  interfaces: 8
  capacity: 10
  acquisition_time: 3 s # a link carries nothing until it has been in range this long

nodes:
  - {id: exchange, position: [0, 0]}
  - {id: tower, position: [650, 150]}
  - {id: market, position: [300, 600]}
  - {id: station, position: [1250, 350]}
  - {id: museum, position: [900, 850]}
  - {id: docks, position: [2050, 100]}
  - {id: shipyard, position: [2250, 700]}
  - {id: college, position: [-350, 550]}

traffic:
  - {model: gravity, total: 20}   # all pairs, by random weights

weather:
  budget: {margin_db: 47, divergence_mrad: 2, aperture_m: 0.1, wavelength_nm: 1550}
  changes:              # `relaysim check fog` shows the range that each one leaves
    - {time: 0, visibility: 23 km}
    - {time: 10.5 min, visibility: 800 m}
    - {time: 20.5 min, visibility: 500 m}
    - {time: 40.5 min, visibility: 2 km, rain_mm_h: 25}
    - {time: 50.5 min, visibility: 10 km, rain_mm_h: 0}

relays: {count: 3, speed: 15 m/s, duplex: true}   # duplex: one chain carries both directions

controller: {period: 60 s}
