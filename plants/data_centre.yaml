# Two power paths to dual-corded racks, fed from one utility and one set of generators. The rates
# are made up for the example.
#
#   rbd solve data_centre.yaml --blocks
#   rbd cutsets data_centre.yaml
name: Data-centre power feed
description: Two power paths that share their sources, with k-of-n and rates in FIT.

types:
  generator:  {failure_rate: 1.2/yr, mttr: 40 h}
  ups_module: {mttf: 12 yr, mttr: 24 h}
  switchgear: {failure_rate: 400 FIT, mttr: 12 h}     # failures in 10^9 hours
  pdu:        {failure_rate: 900 FIT, mttr: 6 h}

  # Each use of this type gets its own switchgear, modules and PDU, but `supply` is a block, and so
  # is the same one in both paths.
  path:
    series:
      - supply
      - switchgear
      - {k_of_n: [{copies: 4, of: ups_module}], k: 3}
      - pdu

components:
  utility: {failure_rate: 2/yr, mttr: 1.5 h}

blocks:
  generators: {k_of_n: [{copies: 3, of: generator}], k: 2}
  supply: {parallel: [utility, generators]}
  path_a: {type: path}
  path_b: {type: path}

system:
  parallel: [path_a, path_b]

requirements:
  - downtime_hours_per_year <= 0.01
