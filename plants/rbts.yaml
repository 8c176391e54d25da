# The generating system of the Roy Billinton Test System. Forced outage rates give probabilities
# but no frequencies, so LOLF is left undefined.
#
#   rbd adequacy rbts.yaml --peak 170:230:15
name: RBTS
description: 11 generating units, 240 MW, against a straight load duration curve.
capacity_unit: MW

types:
  hydro_5:    {capacity: 5,  forced_outage_rate: 0.01}
  thermal_10: {capacity: 10, forced_outage_rate: 0.02}
  hydro_20:   {capacity: 20, forced_outage_rate: 0.015}
  thermal_20: {capacity: 20, forced_outage_rate: 0.025}
  hydro_40:   {capacity: 40, forced_outage_rate: 0.02}
  thermal_40: {capacity: 40, forced_outage_rate: 0.03}

system:
  parallel:
    - {copies: 2, of: hydro_5}
    - thermal_10
    - {copies: 4, of: hydro_20}
    - thermal_20
    - hydro_40
    - {copies: 2, of: thermal_40}

# The load falls evenly from its peak to 60 % of that over the hours of the year.
# For the hourly shape instead: {file: ieee_rts_load.csv, column: load, step: 1 h, peak: 185}
load: {peak: 185, straight_line_to: 0.6}
