# The Sheshpir run-of-river cascade, after Khalilzadeh et al., on the reliability modelling of
# run-of-river plants in adequacy studies (in Persian). The rates and river levels are the paper's.
#
#   rbd solve sheshpir.yaml
#   rbd solve sheshpir.yaml --block equipment
name: Sheshpir run-of-river cascade
description: Five stations of four 1.5 MW sets, whose output follows the river.
capacity_unit: MW

types:
  waterway:         {failure_rate: 0, description: "a channel, forebay or penstock"}
  filter:           {failure_rate: 2/yr,   mttr: 10 h}
  main_valve:       {failure_rate: 0.5/yr, mttr: 87.6 h}
  turbine:          {failure_rate: 0.5/yr, mttr: 87.6 h}
  generator:        {failure_rate: 0.2/yr, mttr: 175.2 h}
  unit_transformer: {failure_rate: 0.2/yr, mttr: 175.2 h}

  penstock_set:
    series: [waterway, filter, main_valve, turbine, generator, unit_transformer]
    stop_on_failure: true
    capacity: 1.5
  station:
    series: [waterway, waterway, {parallel: [{copies: 4, of: penstock_set}]}]

components:
  power_transformer: {failure_rate: 0.1/yr, mttr: 175.2 h}

# What the river would give with all equipment working, in MW, and for how many hours a year.
resources:
  river:
    full_output_at: 30
    levels:
      - {value: 0,    hours: 832}
      - {value: 3.5,  hours: 3840}
      - {value: 6,    hours: 1195}
      - {value: 9.7,  hours: 696}
      - {value: 13.6, hours: 294}
      - {value: 16.9, hours: 548}
      - {value: 23.4, hours: 703}
      - {value: 28,   hours: 652}

blocks:
  # A spillway carries the water past a failed station, so the stations' outputs add.
  equipment:
    series: [{parallel: [{copies: 5, of: station}]}, power_transformer]
  # driven_by multiplies the output by the river's fraction of full output.
  cascade: {series: [equipment], driven_by: river}

system: cascade
