capacity_unit: kW
components:
  set: {forced_outage_rate: 0.02, mttr: 60, capacity: 1500, driven_by: river}
system: {parallel: [set, {mttf: 1 yr, mttr: 10, capacity: 500, driven_by: wind}]}
resources:
  river: {file: flow.csv, column: flow, full_output_at: 8.8, states: 2}
  wind: {full_output_at: 30, levels: [{value: 0, hours: 832}, {value: 12, hours: 7928}]}
load: {file: load.csv, column: load, peak: 900, uncertainty: 0.02}
