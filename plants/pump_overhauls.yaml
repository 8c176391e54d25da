# An illustration, with made-up figures, of outages priced from the block diagram. An hour out
# costs value_of_output times the mean output that the plant loses without the asset's block.
#
#   rbd schedule pump_overhauls.yaml
#   rbd schedule pump_overhauls.yaml --table outage_cost_per_hour
name: Pumping station overhauls
description: Maintenance whose outages are priced as lost output, from the block diagram.
capacity_unit: m3/h

components:
  intake: {failure_rate: 0.5/yr, mttr: 12 h}
  pump_a: {failure_rate: 2/yr, mttr: 72 h, capacity: 600}
  pump_b: {failure_rate: 2/yr, mttr: 72 h, capacity: 600}
  pump_c: {failure_rate: 3/yr, mttr: 48 h, capacity: 300}
system:
  series: [intake, {parallel: [pump_a, pump_b, pump_c], capacity: 1000}]

maintenance:
  periods: 12
  period: 730 h
  labour_cost: 55
  # With no `tasks` rule, each part gets as many tasks as pay for themselves.
  limits: {tasks_per_period: 1, labour_per_period: 160}
  assets:
    station:
      block: intake               # everything stops
      # For each m3/h and hour; water is worth more in summer.
      value_of_output: &water [0.2, 0.2, 0.2, 0.3, 0.4, 0.6, 0.7, 0.7, 0.5, 0.3, 0.2, 0.2]
      parts:
        screen:
          weibull: {scale: 1.5 yr, shape: 3}
          age: 1 yr
          task:   {duration: 6 h, labour: 24, material: 800}
          repair: {duration: 12 h, labour: 60, material: 3000}
          not_in: [1, 2, 12]      # the river is too high
    A:
      block: pump_a               # the other two pumps make up most of the loss
      value_of_output: *water
      parts: &pump
        bearings:
          weibull: {scale: 1 yr, shape: 2.5}
          age: 0.5 yr
          task:   {duration: 16 h, labour: 32, material: 1200}
          repair: {duration: 72 h, labour: 90, material: 6000}
        impeller:
          weibull: {scale: 3 yr, shape: 2.2}
          # An inspection, rather than the calendar, gives the age.
          condition: {health_index: 45, best: 0.05/yr, middle: 0.4/yr, worst: 1.6/yr}
          task:   {duration: 40 h, labour: 80, material: 4000}
          repair: {duration: 200 h, labour: 160, material: 15000}
    B:
      block: pump_b
      value_of_output: *water
      parts: *pump
