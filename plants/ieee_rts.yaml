# The generating system of the IEEE Reliability Test System (1979), with its hourly load.
# Published: LOLE 9.39418 h and 1.36886 days a year, and EENS 1176 MWh a year.
#
#   rbd adequacy ieee_rts.yaml
#   rbd adequacy ieee_rts.yaml --set load.uncertainty=0.02
#   rbd adequacy ieee_rts.yaml --table copt
name: IEEE RTS-79
description: 32 generating units, 3405 MW, against a year of hourly load.
capacity_unit: MW

types:
  U12:  {capacity: 12,  mttf: 2940 h, mttr: 60 h}
  U20:  {capacity: 20,  mttf: 450 h,  mttr: 50 h}
  U50:  {capacity: 50,  mttf: 1980 h, mttr: 20 h}
  U76:  {capacity: 76,  mttf: 1960 h, mttr: 40 h}
  U100: {capacity: 100, mttf: 1200 h, mttr: 50 h}
  U155: {capacity: 155, mttf: 960 h,  mttr: 40 h}
  U197: {capacity: 197, mttf: 950 h,  mttr: 50 h}
  U350: {capacity: 350, mttf: 1150 h, mttr: 100 h}
  U400: {capacity: 400, mttf: 1100 h, mttr: 150 h}

# A fleet is a plant whose system is a parallel: the outputs add.
system:
  parallel:
    - {copies: 5, of: U12}
    - {copies: 4, of: U20}
    - {copies: 6, of: U50}
    - {copies: 4, of: U76}
    - {copies: 3, of: U100}
    - {copies: 4, of: U155}
    - {copies: 3, of: U197}
    - U350
    - {copies: 2, of: U400}

# Without a time column a series is hourly. `peak` rescales it.
load: {file: ieee_rts_load.csv, column: load, step: 1 h, peak: 2850}
