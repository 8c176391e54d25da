# The Foyers plant of foyers.yaml, with each unit out for two weeks a year. The overhauls are made up.
#
#   rbd solve foyers_overhauls.yaml
#   rbd solve foyers_overhauls.yaml --set overhaul.stagger=false
#   rbd cutsets foyers_overhauls.yaml
name: Foyers with overhauls
description: The Foyers plant with a yearly overhaul of each unit, one after the other.
capacity_unit: MW

blocks:
  foyers: {plant: foyers.yaml}
system: foyers

planned_outages:
  overhaul:
    of: [foyers.unit1, foyers.unit2]
    every: 1 yr
    duration: 2 week
    start: 20 week
    stagger: true     # the second unit goes out when the first is back
