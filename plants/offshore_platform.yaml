# An offshore oil platform, on which most downtime is waiting. The plant and its data are made up.
#
#   rbd solve offshore_platform.yaml
#   rbd sensitivity offshore_platform.yaml --event lost-output
#   rbd solve offshore_platform.yaml --set kits.stock=2 --set mechanics.call_out=2h
name: Offshore platform
description: A made-up platform with a call-out, a stock, a shared spare, storms and overhauls.
capacity_unit: kbbl/day

types:
  compressor:
    states: {good: 30, damaged: 24, failed: 0}
    transitions:
      - {from: good, to: damaged, rate: 1/yr}
      - {from: good, to: failed, rate: 0.5/yr}
      - {from: damaged, to: failed, rate: 4/yr}
      - {from: damaged, to: good, rate: 1 per 24 h}
      - {from: failed, to: good, rate: 1 per 72 h}
  pump: {failure_rate: 4/yr, mttr: 36 h}
  cooler: {failure_rate: 1/yr, mttr: 48 h, capacity: 30}
  generator: {failure_rate: 6/yr, mttr: 20 h}

components:
  separator: {failure_rate: 0.5/yr, mttr: 24 h}
  export_pump: pump
  injection_pump: pump
  spare_pump: {type: pump, serves: one}   # export comes first below, so it has the first call

blocks:
  power: {parallel: [{copies: 2, of: generator}]}
  treatment:
    series: [separator, {parallel: [{copies: 2, of: cooler}]}]
    stop_on_failure: true                 # nothing in it wears while it gives nothing
  compression: {parallel: [{copies: 2, of: compressor}]}
  export: {standby: [export_pump, spare_pump]}
  injection: {standby: [injection_pump, spare_pump]}

system: {series: [power, treatment, compression, export, injection]}

crews:
  mechanics: {size: 1, repairs: [pump, compressor], preempt: false, call_out: 8 h}

stocks:
  kits: {for: [compressor], stock: 1, lead_time: 8 week}

hazards:
  storm:                                  # spray gets into the intakes, and the deck is closed
    onset_rate: 6/yr
    duration: 36 h
    rates:
      power: {failure_factor: 10, repair_factor: 0.5}
      treatment: {repair_factor: 0.25}

planned_outages:
  compressor_overhaul: {of: [compressor], every: 2 yr, duration: 10 day, start: 26 week, stagger: true}
  generator_overhaul: {of: [generator], every: 1 yr, duration: 5 day, start: 22 week, stagger: true}
