# From records to a decision. The log is made up, and so are the rates fitted to it.
#
#   rbd fit made_up_outages.csv --from 2019-01-01 --to 2025-01-01 --where kind=forced \
#       --count valve=6 --output fitted_types.yml
#   rbd uncertainty pump_station.yaml
name: Pumping station from its records
description: Uncertain rates, fitted to the log in made_up_outages.csv.
capacity_unit: L/s

import: [fitted_types.yml]

blocks:
  pumps: {parallel: [{copies: 3, of: {type: pump, capacity: 50}}], capacity: 100}

system:
  series: [switchboard, pumps, valve]

requirements:
  - availability >= 0.998
