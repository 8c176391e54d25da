# An input for `rbd judge`, not a plant: failure rates under a hazard of which there are no records.
# The method is the one that H. Alami (2015) proposes for an energy hub. That paper gives no
# comparisons, so ALL THE JUDGEMENTS HERE ARE MADE UP, to show the format.
#
#   rbd judge judge_attack.yaml
#
# `a: {b: 3}` says that a counts 3 times as much as b, and 1/3 says the reverse. Saaty's scale is
# 1 equal, 3 moderately more, 5 strongly, 7 very strongly, 9 extremely. Give every pair once.
name: Equipment under attack
description: Pairwise comparisons for rbd judge, which turns them into rates under a hazard.

hazard: {name: attack, onset_rate: 0.15/yr, end_rate: 73/yr}

# The one rate that is known. The others are in proportion to their weights.
reference: {equipment: grid, failure_rate: 146/yr}

# Which matters more to whether equipment fails in an attack?
criteria:
  exposure:  {fragility: 2, appeal: 3}
  fragility: {appeal: 2}

# Under each criterion, which equipment is the more likely to fail?
equipment:
  exposure:
    grid:        {gas_network: 7, generator: 8, tank: 9}
    gas_network: {generator: 2, tank: 2}
    generator:   {tank: 1}
  fragility:
    grid:        {gas_network: 6, generator: 4, tank: 8}
    gas_network: {generator: 1/2, tank: 2}
    generator:   {tank: 3}
  appeal:
    grid:        {gas_network: 4, generator: 7, tank: 7}
    gas_network: {generator: 3, tank: 3}
    generator:   {tank: 1}
