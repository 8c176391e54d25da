# Every key of the diagram and of dependence, as a start for mutation.
version: 1
name: Diagram
time_unit: hour
capacity_unit: MW
import: [library.yaml, {file: equipment.csv, ignore: [maker]}]
types:
  pump: &pump {failure_rate: 2/yr, mttr: 24 h}
  unit: {<<: *pump, capacity: 50000 kW}
  train: {series: [pump, valve], stop_on_failure: true}
components:
  a: {type: pump, mttf: 5 yr}
  b: pump
  odds: {availability: 98 %}
  steps:
    levels: [{capacity: 30, probability: 0.94}, {capacity: 0, probability: 0.06}]
  boiler:
    states: {full: 100, fouled: 60, down: 0}
    transitions:
      - {from: full, to: fouled, rate: 4/yr}
      - {from: fouled, to: down, rate: 2/yr}
      - {from: down, to: full, rate: 0.02}
  worn:
    failure: {weibull: {scale: 5 yr, shape: 2.4}}
    repair: {lognormal: {mean: 24 h, sigma: 0.8}}
  rusty:
    failure_rate: {health_index: 70, best: 0.0075/yr, middle: 0.04/yr, worst: 0.14/yr}
    repair: {fixed: 8 h}
blocks:
  spares: {standby: [a, b], running: 1, dormant_factor: 0.1, start_failure: 0.01}
  feed: {k_of_n: [{copies: 3, of: train}], k: 2}
  mesh:
    network:
      from: s
      to: t
      links:
        - {from: s, to: m, via: unit}
        - {between: [m, t], via: odds}
        - {from: s, to: t, via: steps}
  station: {plant: station.yaml}
system:
  series: [spares, feed, worn, rusty, P1, {parallel: [mesh, boiler, station, P2], capacity: 200}]
crews:
  fitters: {size: 1, repairs: [a, b], policy: fifo}
common_causes:
  flood: {members: [spares], rate: 1e-5}
  batch: {members: [feed.train.1.pump, feed.train.2.pump], beta: 0.1}
hazards:
  storm:
    onset_rate: 0.2/yr
    duration: 24 h
    rates:
      P1: {failure_rate: 146/yr, repair_rate: 73/yr}
requirements: [availability >= 0.5]
