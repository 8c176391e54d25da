capacity_unit: MW
import:
  - file: fleet.xlsx
    sheet: Units
    columns: {name: GEN UID, capacity: Size MW, for: FOR (%), mttr: MTTR Hr}
    where: {Fuel: [Oil, Coal, Sun]}
system: {parallel: [{rows_of: fleet.xlsx}]}
