# An energy hub under hazards, stage 1 of 5: the grid alone.
# After H. Alami, "Modeling the Reliability of Electric Power of an Energy Hub in Critical
# Situation" (2015). Rates, capacities and loads are the paper's; what it omits is marked ASSUMED.
#
# Every load is lost whenever the grid is: 83.174959 h a year exactly, 9.02 of them under attack.
#
#   rbd simulate energy_hub_stage1.yaml
#   rbd solve energy_hub_stage1.yaml
name: Energy hub, stage 1
description: Three loads on a grid that five hazards can strike.
time_unit: year
capacity_unit: kW

components:
  grid: {failure_rate: 12, repair_rate: 1460, capacity: 1000}

system: grid

hub:
  supplies:
    mains: {carrier: electricity, block: grid}
  # Priority 1 is served first.
  loads:
    critical:  {carrier: electricity, demand: 145, priority: 1}
    essential: {carrier: electricity, demand: 225, priority: 2}
    normal:    {carrier: electricity, demand: 380, priority: 3}

# While a hazard lasts, its rates replace the normal ones.
hazards:
  attack:
    onset_rate: 0.15
    end_rate: 73
    rates:
      grid: {failure_rate: 146, repair_rate: 73}
  flood:
    onset_rate: 0.15
    end_rate: 182
    rates:
      grid: {failure_rate: 73, repair_rate: 365}
  earthquake:
    onset_rate: 0.04
    end_rate: 730
    rates:
      grid: {failure_rate: 73, repair_rate: 365}
  storm:
    onset_rate: 0.2
    end_rate: 365
    rates:
      grid: {failure_rate: 146, repair_rate: 73}
  other:
    onset_rate: 0.2
    end_rate: 1460
    rates:
      grid: {failure_rate: 24, repair_rate: 730}
