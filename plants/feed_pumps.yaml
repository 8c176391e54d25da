# Any two of three half-size pumps carry the full flow. The rates are made up for the example.
#
#   rbd solve feed_pumps.yaml
#   rbd solve feed_pumps.yaml --set 'pump.mttr=24 h'
name: Feed pumps
description: Three 50 % pumps, with copies, a capped sum and a requirement for CI.
capacity_unit: t/h

types:
  pump: {failure_rate: 1.5/yr, mttr: 72 h, capacity: 200}

components:
  suction_valve: {mttf: 20 yr, mttr: 8 h}
  control_valve: {mttf: 8 yr, mttr: 12 h}

blocks:
  # Three pumps could give 600 t/h, but the line takes 400, so one failure costs nothing.
  pumps: {parallel: [{copies: 3, of: pump}], capacity: 400}

system:
  series: [suction_valve, pumps, control_valve]

# A missed requirement makes rbd exit with 1.
requirements:
  - availability >= 0.9995
  - p_full >= 0.999
