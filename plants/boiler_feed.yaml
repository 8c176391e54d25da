# Equipment that is not independent: a spare that waits and may not start, one crew for everything,
# and a flood that takes all the pumps at once. The rates are made up for the example.
#
#   rbd solve boiler_feed.yaml
#   rbd solve boiler_feed.yaml --set mechanics.size=2
#   rbd transient boiler_feed.yaml --times 1week,1yr,40yr
name: Boiler feed
description: Standby, a repair crew, a common cause, and a component with its own Markov chain.
capacity_unit: t/h

types:
  motor_pump: {failure_rate: 2/yr, mttr: 48 h, capacity: 150}

components:
  pump_a: {type: motor_pump}
  pump_b: {type: motor_pump}
  steam_pump: {failure_rate: 3/yr, mttr: 72 h, capacity: 100}
  feed_valve: {mttf: 6 yr, mttr: 10 h}

  heater:
    states: {clean: 300, fouled: 240, leaking: 0}      # state: capacity; it starts in the first
    transitions:
      - {from: clean, to: fouled, rate: 1/yr}
      - {from: fouled, to: clean, rate: 52/yr}
      - {from: fouled, to: leaking, rate: 2/yr}
      - {from: leaking, to: clean, rate: 0.02/h}

blocks:
  pumps:
    standby: [pump_a, pump_b, steam_pump]     # the first two that work are the ones that run
    running: 2
    dormant_factor: 0.1                       # a waiting pump fails at a tenth of its rate
    start_failure: 0.03

system:
  series: [pumps, feed_valve, heater]

crews:
  # One repair at a time, in this order of priority.
  mechanics: {size: 1, repairs: [feed_valve, pumps]}

common_causes:
  pit_flood: {members: [pump_a, pump_b, steam_pump], rate: 0.02/yr}
