time_unit: year
types:
  valve: {failure_rate: 0.2, mttr: 8 h}
