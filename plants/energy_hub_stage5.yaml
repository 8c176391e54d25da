# An energy hub under hazards, stage 5 of 5: solar.
# After H. Alami, "Modeling the Reliability of Electric Power of an Energy Hub in Critical
# Situation" (2015). Rates, capacities and loads are the paper's; what it omits is marked ASSUMED.
#
#   rbd simulate energy_hub_stage5.yaml
#   rbd simulate energy_hub_stage5.yaml --precision 0.05 --jobs 2
name: Energy hub, stage 5
description: The whole hub, with grid, gas, tank, wind and solar under five hazards.
time_unit: year
capacity_unit: kW

components:
  grid:        {failure_rate: 12,  repair_rate: 1460, capacity: 1000}
  gas_network: {failure_rate: 3,   repair_rate: 730,  capacity: 1000}
  generator:   {failure_rate: 3,   repair_rate: 1460, capacity: 500}
  tank:        {failure_rate: 0.5, repair_rate: 365}
  turbine:     {failure_rate: 5,   repair_rate: 182,  capacity: 200}
  panels:      {failure_rate: 1,   repair_rate: 365,  capacity: 200}

hub:
  supplies:
    mains: {carrier: electricity, block: grid}
    gas:   {carrier: gas, block: gas_network}
    # ASSUMED: a forecast of 40 % of capacity, with an error of 10 % of capacity each hour.
    wind:  {carrier: electricity, block: turbine, profile: 0.4, error: 0.1}
    # ASSUMED: the same made-up clear day all year, with an error of 3 % of capacity each hour.
    solar:
      carrier: electricity
      block: panels
      profile: {file: made_up_solar_day.csv, column: share, step: 1 h}
      error: 0.03
  converters:
    # It runs on either fuel. ASSUMED: an efficiency of 1, so fuel counts as the kWh that it makes.
    genset: {block: generator, from: [gas, diesel], to: {electricity: 1.0}}
  stores:
    # ASSUMED: deliveries of 500 kWh an hour while the tank is not in use.
    fuel: {block: tank, carrier: diesel, energy: 3000, refill: 500}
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
      tank:        {failure_rate: 6,   repair_rate: 36}
      turbine:     {failure_rate: 182, repair_rate: 24}
      panels:      {failure_rate: 73,  repair_rate: 36}
  flood:
    onset_rate: 0.15
    end_rate: 182
    rates:
      grid:        {failure_rate: 73,  repair_rate: 365}
      gas_network: {failure_rate: 24,  repair_rate: 182}
      generator:   {failure_rate: 3,   repair_rate: 292}
      tank:        {failure_rate: 1,   repair_rate: 146}
      turbine:     {failure_rate: 12,  repair_rate: 73}
      panels:      {failure_rate: 12,  repair_rate: 73}
  earthquake:
    onset_rate: 0.04
    end_rate: 730
    rates:
      grid:        {failure_rate: 73,  repair_rate: 365}
      gas_network: {failure_rate: 146, repair_rate: 146}
      generator:   {failure_rate: 36,  repair_rate: 36}
      tank:        {failure_rate: 36,  repair_rate: 24}
      turbine:     {failure_rate: 24,  repair_rate: 73}
      panels:      {failure_rate: 12,  repair_rate: 73}
  storm:
    onset_rate: 0.2
    end_rate: 365
    rates:
      grid:        {failure_rate: 146, repair_rate: 73}
      gas_network: {failure_rate: 2,   repair_rate: 292}
      generator:   {failure_rate: 3,   repair_rate: 146}
      tank:        {failure_rate: 1,   repair_rate: 146}
      turbine:     {failure_rate: 73,  repair_rate: 12}
      panels:      {failure_rate: 12,  repair_rate: 36}
  other:
    onset_rate: 0.2
    end_rate: 1460
    rates:
      grid:        {failure_rate: 24,  repair_rate: 730}
      gas_network: {failure_rate: 6,   repair_rate: 182}
      generator:   {failure_rate: 14,  repair_rate: 146}
      tank:        {failure_rate: 12,  repair_rate: 73}
      turbine:     {failure_rate: 24,  repair_rate: 146}
      panels:      {failure_rate: 24,  repair_rate: 146}
