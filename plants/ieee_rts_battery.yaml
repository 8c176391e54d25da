# The IEEE RTS-79 with a battery. Without it, LOLE is 9.39 h and EENS 1176 MWh a year.
# Outages last for days and peaks for hours, so the battery is often empty when it is needed. Only a
# simulation that keeps the order of the hours sees that.
#
#   rbd simulate ieee_rts_battery.yaml
#   rbd simulate ieee_rts_battery.yaml --set hub.stores.battery.energy=800
name: IEEE RTS-79 with a battery
description: What a 100 MW, 400 MWh battery does for 32 generating units and an hourly load.
capacity_unit: MW

blocks:
  rts: {plant: ieee_rts.yaml}

hub:
  supplies:
    generation: {carrier: electricity, block: rts}
  stores:
    # ASSUMED: the test system has no battery. This one never fails, as it names no block.
    battery: {carrier: electricity, energy: 400, charge: 100, discharge: 100, efficiency: 0.85}
  loads:
    demand: {carrier: electricity, demand: {file: ieee_rts_load.csv, column: load, step: 1 h}}
