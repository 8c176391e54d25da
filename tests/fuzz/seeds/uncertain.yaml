import: [uncertain.csv]
types:
  pump:
    failure_rate: {failures: 3, exposure: 12 yr}
    mttr: {low: 8 h, mode: 24 h, high: 72 h}
components:
  a: {mttf: {median: 2 yr, error_factor: 3, draw: seals}, availability: 0.99}
  b: {unavailability: {alpha: 2, beta: 50}}
  c:
    failure: {weibull: {scale: {mean: 1 yr, shape: 9}, shape: 2}}
    repair_rate: {mean: 0.1, deviation: 0.01}
  d:
    states: {up: 1, down: 0}
    transitions:
      - {from: up, to: down, rate: {mean: 2/yr, error_factor: 3, draw: seals}}
      - {from: down, to: up, rate: {low: 0.05, high: 0.2}}
system:
  series: [a, b, c, d, {standby: [pump, pump]}, {parallel: [{rows_of: uncertain.csv}]}]
