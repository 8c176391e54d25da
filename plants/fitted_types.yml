# Types fitted by `rbd fit`.
# made_up_outages.csv: outages from 2019-01-01 00:00 to 2025-01-01 00:00
# 68 rows gave 62 outages: 3 left out by --where; 1 of zero length, skipped; 1 repeated, skipped; 1
# merged with an outage of the same item. Of the outages, 1 still open at its end (a failure, and a
# censored repair).
# `rbd uncertainty` samples each value. Other commands use its mean, which for a failure rate is
# (failures + 0.5) / exposure.

types:
  pump:
    # 3 items; 90 % interval 2.42 to 3.85 a year.
    # A constant rate will do: there is no clear sign of a trend or of wear.
    failure_rate: {failures: 54, exposure: 153965.25 h}
    # 53 repairs; 90 % interval 58.5 to 93.5 h.
    mttr: {mean: 72.8066 h, error_factor: 1.264}
    # Fitted laws, which may stand in place of the values above:
    # failure: {weibull: {scale: 2968.277 h, shape: 1.030627}}
    # repair: {lognormal: {mean: 73.2165 h, sigma: 0.852}}
  valve:
    # 6 items; 90 % interval 0.0725 to 0.329 a year.
    # There are too few failures to tell whether the rate is constant.
    failure_rate: {failures: 6, exposure: 315590.1667 h}
    # 6 repairs; 90 % interval 5.5 to 22.1 h.
    mttr: {mean: 9.63889 h, error_factor: 2.006}
    # Fitted laws, which may stand in place of the values above:
    # failure: {weibull: {scale: 40477.46 h, shape: 0.6269777}}
    # repair: {lognormal: {mean: 9.61082 h, sigma: 0.3054}}
  switchboard:
    # 1 item; 90 % interval 0.0592 to 1.05 a year.
    # There are too few failures to tell whether the rate is constant.
    failure_rate: {failures: 2, exposure: 52558.58333 h}
    # 2 repairs; 90 % interval 10.4 to 139 h.
    mttr: {mean: 24.7083 h, error_factor: 3.654}
    # Fitted laws, which may stand in place of the values above:
    # repair: {lognormal: {mean: 24.7162 h, sigma: 0.2496}}
