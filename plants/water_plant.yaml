# A made-up water treatment plant of realistic size, with one crew for all of it and storms that
# strike what stands outdoors. No Markov chain could hold it, so its figures are estimates.
#
#   rbd solve water_plant.yaml
#   rbd sensitivity water_plant.yaml
#   rbd compare water_plant.yaml --set crews.fitters.size=3
name: Water treatment plant
description: Eighty-six parts, with one crew of two and storms.
capacity_unit: m3/h

types:
  line: {failure_rate: 1.2/yr, mttr: 4 h}
  transformer: {failure_rate: 0.02/yr, mttr: 5 day}
  breaker: {failure_rate: 0.01/yr, mttr: 8 h}
  screen: {failure_rate: 1.5/yr, mttr: 6 h}
  valve: {failure_rate: 0.08/yr, mttr: 6 h}
  motor: {failure_rate: 0.1/yr, mttr: 48 h}
  drive: {failure_rate: 0.25/yr, mttr: 12 h}
  pump: {failure_rate: 0.7/yr, mttr: 24 h}
  scraper: {failure_rate: 0.4/yr, mttr: 36 h}
  filter: {failure_rate: 0.3/yr, mttr: 30 h}
  doser: {failure_rate: 2/yr, mttr: 4 h}
  blower: {failure_rate: 0.5/yr, mttr: 20 h}

  feeder: {series: [line, breaker, transformer, breaker]}
  pump_set: {series: [valve, drive, motor, pump, valve], capacity: 1000}
  clarifier: {series: [valve, scraper, valve], capacity: 1500}
  filter_bed: {series: [valve, filter, valve], capacity: 400}

blocks:
  power: {parallel: [feeder, feeder]}
  screens: {parallel: [screen, screen]}
  intake: {parallel: [{copies: 4, of: pump_set}], capacity: 3000}
  coagulation: {parallel: [doser, doser]}
  clarifiers: {parallel: [clarifier, clarifier]}
  filters: {parallel: [{copies: 8, of: filter_bed}], capacity: 3000}
  backwash: {parallel: [blower, blower]}
  chlorination: {parallel: [doser, doser]}
  high_lift: {parallel: [{copies: 4, of: pump_set}], capacity: 3000}

system:
  series: [power, screens, intake, coagulation, clarifiers, filters, backwash, chlorination, high_lift]

crews:
  fitters:
    size: 2
    repairs: [transformer, breaker, screen, valve, motor, drive, pump, scraper, filter, doser, blower]
    policy: fifo

hazards:
  storm:
    onset_rate: 5/yr
    duration: 10 h
    rates:
      line: {failure_rate: 90/yr, mttr: 12 h}
      screen: {failure_rate: 120/yr}
      drive: {failure_rate: 8/yr}
