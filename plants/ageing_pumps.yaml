# A made-up pumping station whose pumps wear out. A Markov chain cannot hold ages, so `rbd solve`
# gives an estimate. From new it does better than in the long run: compare the two.
#
#   rbd solve ageing_pumps.yaml
#   rbd simulate ageing_pumps.yaml --mission 2yr
name: Ageing pumps
description: Weibull lives and lognormal repairs, with a spare and one mechanic.
capacity_unit: m3/h

types:
  pump:
    capacity: 120
    failure: {weibull: {scale: 1.5 yr, shape: 2.4}}
    repair: {lognormal: {mean: 240 h, sigma: 0.8}}

blocks:
  # Two run. The third ages at a fifth of the pace while it waits.
  pumps: {standby: [{copies: 3, of: pump}], running: 2, dormant_factor: 0.2}

components:
  main: {failure: {weibull: {scale: 8 yr, shape: 3}}, repair: {fixed: 12 h}}

crews:
  mechanic: {size: 1, repairs: [pumps], policy: fifo}

system:
  series: [pumps, main]
