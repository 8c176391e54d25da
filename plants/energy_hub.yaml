# An energy hub under hazards, stage 2 of 5: gas and a generator.
# After H. Alami, "Modeling the Reliability of Electric Power of an Energy Hub in Critical
# Situation" (2015). Rates, capacities and loads are the paper's; what it omits is marked ASSUMED.
#
# The generator's 500 kW carry the first two loads and part of the third. Exactly, the first two are
# lost for 2.0979627 h a year and the third for 83.174959 h. The other stages are energy_hub_stage1,
# and energy_hub_stage3 to energy_hub_stage5.
#
#   rbd simulate energy_hub.yaml
#   rbd solve energy_hub.yaml
#   rbd solve energy_hub.yaml --block grid
name: Energy hub, stage 2
description: A grid, a gas generator and loads by priority, under five hazards.
time_unit: year
capacity_unit: kW

components:
  grid:        {failure_rate: 12,  repair_rate: 1460, capacity: 1000}
  gas_network: {failure_rate: 3,   repair_rate: 730,  capacity: 1000}
  generator:   {failure_rate: 3,   repair_rate: 1460, capacity: 500}

# The same supply as a block diagram, for the exact commands.
system:
  parallel: [grid, {series: [gas_network, generator]}]

hub:
  supplies:
    mains: {carrier: electricity, block: grid}
    gas:   {carrier: gas, block: gas_network}
  converters:
    # ASSUMED: an efficiency of 1, so gas is counted by the electricity that it makes.
    genset: {block: generator, from: [gas], to: {electricity: 1.0}}
  # Priority 1 is served first.
  loads:
    critical:  {carrier: electricity, demand: 145, priority: 1}
    essential: {carrier: electricity, demand: 225, priority: 2}
    normal:    {carrier: electricity, demand: 380, priority: 3}

# While a hazard lasts, its rates replace the normal ones, so failures tend to coincide.
hazards:
  attack:
    onset_rate: 0.15
    end_rate: 73
    rates:
      grid:        {failure_rate: 146, repair_rate: 73}
      gas_network: {failure_rate: 12,  repair_rate: 182}
      generator:   {failure_rate: 12,  repair_rate: 36}
  flood:
    onset_rate: 0.15
    end_rate: 182
    rates:
      grid:        {failure_rate: 73,  repair_rate: 365}
      gas_network: {failure_rate: 24,  repair_rate: 182}
      generator:   {failure_rate: 3,   repair_rate: 292}
  earthquake:
    onset_rate: 0.04
    end_rate: 730
    rates:
      grid:        {failure_rate: 73,  repair_rate: 365}
      gas_network: {failure_rate: 146, repair_rate: 146}
      generator:   {failure_rate: 36,  repair_rate: 36}
  storm:
    onset_rate: 0.2
    end_rate: 365
    rates:
      grid:        {failure_rate: 146, repair_rate: 73}
      gas_network: {failure_rate: 2,   repair_rate: 292}
      generator:   {failure_rate: 3,   repair_rate: 146}
  other:
    onset_rate: 0.2
    end_rate: 1460
    rates:
      grid:        {failure_rate: 24,  repair_rate: 730}
      gas_network: {failure_rate: 6,   repair_rate: 182}
      generator:   {failure_rate: 14,  repair_rate: 146}
