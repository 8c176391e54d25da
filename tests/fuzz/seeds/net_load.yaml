capacity_unit: MW
components:
  unit: {capacity: 100, mttf: 990 h, mttr: 10 h, driven_by: river}
  pv: {capacity: 20, failure_rate: 0}
system: unit
resources:
  river: {file: gauge.txt, column: 5, full_output_at: 9}
load:
  file: regions.csv
  column: [1, 2]
  time_zone: Europe/Berlin
  minus: [{file: periods.csv}, {file: typical_year.csv, column: share, time_zone: UTC, scale: 20 MW}]
hub:
  supplies:
    sun: {carrier: power, block: pv, profile: {file: typical_year.csv, column: share, time_zone: UTC}}
  loads:
    town: {carrier: power, demand: {file: hours_across.csv, time_zone: UTC-1}}
