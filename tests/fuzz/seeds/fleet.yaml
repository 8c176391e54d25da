capacity_unit: MW
import:
  - file: fleet.csv
    where: {Fuel: [Oil, Coal, Sun]}
  - file: fleet.csv
    as: types
    columns: {name: Fuel, capacity: PMax MW, mttf: MTTF Hr, mttr: MTTR_hours}
    where: {GEN UID: [W1]}
system: {parallel: [G1, G2, PV1]}
