capacity_unit: kW
components:
  grid: {failure_rate: 12/yr, repair_rate: 1460/yr, capacity: 1000}
  generator: {failure_rate: 3/yr, mttr: 6 h, capacity: 500}
system: {parallel: [grid, generator]}
load: {peak: 750, straight_line_to: 0.6}
hub:
  supplies:
    mains: {carrier: electricity, block: grid, profile: {file: load.csv, column: 3}, error: 0.1}
    gas: {carrier: gas}
  converters:
    genset: {block: generator, from: [gas, diesel], to: {electricity: 0.4, heat: 0.5}}
  stores:
    tank: {carrier: diesel, energy: 3 MWh, refill: 500, charge: 9, discharge: 9, efficiency: 0.9}
  loads:
    critical: {carrier: electricity, demand: {file: load.csv, column: load}, priority: 1}
maintenance:
  periods: 3
  period: 672 h
  labour_cost: 40
  tasks: once
  hazard_at: end
  limits: {tasks_per_period: 1, labour_per_period: [5000, 4000, 5000]}
  grid: {case: case24_ieee_rts, load: [0.8685, 0.84, 0.7]}
  assets:
    T1:
      branch: 7
      parts:
        tap: &tap
          weibull: {scale: 19194.2437 h, shape: 2.4}
          condition: {health_index: 70, best: 0.0075/yr, middle: 0.04/yr, worst: 0.14/yr}
          task: {duration: 50 h, labour: 300, material: 3000}
          repair: {duration: 672 h, labour: 700, material: 5000}
          not_in: [1, 3]
    T2: {block: generator, value_of_output: 2, parts: {main: {<<: *tap, age: 1 yr}}}
    T3: {outage_cost_per_hour: [1, 2, 3], parts: {main: *tap}}
