# A high-integrity trip system, which shuts a pipeline when its pressure is too high. It is down
# while it could not do so, and that shows only in a test. The rates, which count dangerous failures
# alone, are made up.
#
#   rbd solve trip_system.yaml --blocks
#   rbd transient trip_system.yaml --times 10yr --plot teeth.png
#   rbd sensitivity trip_system.yaml --vary valve --target 'p_down <= 5e-4'
name: High-integrity trip system
description: Two of three sensors, logic and one of two valves, with hidden failures and proof tests.

types:
  transmitter:
    failure_rate: 8e-7/h
    mttr: 8 h
    diagnostic_coverage: 0.8      # the share of failures that is seen at once
    proof_test: {every: 1 yr}     # the others lie hidden until a test
  valve:
    failure_rate: 2e-6/h
    mttr: 24 h
    # A partial stroke each quarter finds most hidden failures, and a full closure the rest.
    proof_test: {every: 3 month, coverage: 0.6, full_every: 2 yr}

components:
  logic: {failure_rate: 5e-7/h, mttr: 8 h, diagnostic_coverage: 0.99, proof_test: {every: 2 yr}}

blocks:
  sensors: {k_of_n: [{copies: 3, of: transmitter}], k: 2}
  valves: {parallel: [{copies: 2, of: valve}]}

system:
  series: [sensors, logic, valves]

common_causes:
  impulse_lines: {members: [transmitter], beta: 0.05, beta_detected: 0.025}
  same_fluid: {members: [valve], beta: 0.05}

requirements:
  - sil >= 3
