# A small hydro station and two diesels that supply a village. Everything here is made up,
# the flow series included.
#
#   rbd levels made_up_flow.csv --full-output-at 8.8
#   rbd adequacy river_station.yaml --credit station
name: River station
description: A flow series, made up, reduced to a few states that drive a hydro station.
capacity_unit: MW

types:
  hydro_set: {capacity: 1.5, failure_rate: 3.4/yr, mttr: 52 h}
  diesel:    {capacity: 2,   failure_rate: 6/yr,   mttr: 40 h}

# A series gives the rates between the river's states too, so frequencies can be worked out.
resources:
  river: {file: made_up_flow.csv, column: flow, full_output_at: 8.8, states: auto}

blocks:
  station: {parallel: [{copies: 4, of: hydro_set}], driven_by: river}

system:
  parallel: [station, {copies: 2, of: diesel}]

load: {constant: 3}
