# A bridge cannot be written as series and parallel blocks. A network gives the greatest flow that
# its working links can carry. The rates are made up for the example.
#
#   rbd solve bridge.yaml
#   rbd cutsets bridge.yaml --event below-full
name: Water mains with a cross-connection
description: A bridge network, with one-way and two-way links of limited capacity.
capacity_unit: L/s

types:
  main: {failure_rate: 0.8/yr, mttr: 36 h}

components:
  north_in:  {type: main, capacity: 120}
  south_in:  {type: main, capacity: 80}
  north_out: {type: main, capacity: 80}
  south_out: {type: main, capacity: 120}
  crossover: {type: main, capacity: 60}

system:
  network:
    from: works
    to: town
    links:
      - {from: works, to: north, via: north_in}
      - {from: works, to: south, via: south_in}
      - {between: [north, south], via: crossover}     # flows either way
      - {from: north, to: town, via: north_out}
      - {from: south, to: town, via: south_out}
