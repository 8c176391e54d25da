# The five transformers of the IEEE 24-bus Reliability Test System, after a study of their
# maintenance by H. Norouzi, P. Khazaei, P. Maghouli and M. Rostaghi. Here each outage is priced
# by AC optimal power flow, which needs the `opf` extra. The first run solves 78 flows; they are
# kept, so the next is quick.
#
#   rbd schedule transformers_grid.yaml
#   rbd schedule transformers_grid.yaml --table outage_cost_per_hour
name: Five transformers in their network
description: The transformer study with outage costs from power flows.

maintenance:
  periods: 13
  period: 672 h
  labour_cost: 40
  tasks: once
  hazard_at: end
  limits: {tasks_per_period: 1}
  grid:
    case: case24_ieee_rts       # built in; or a MATPOWER file, such as network.m
    # Each period's load, as a share of the case's.
    load: [0.8685, 0.84, 0.73, 0.744, 0.833, 0.861, 0.83, 0.89, 0.74, 0.735, 0.79, 0.90, 0.96]
  assets:
    T1:
      branch: 7                 # its row in the case, from 1
      parts: &like_T1
        tap_changer:
          weibull: {scale: 19194.2437 h, shape: 2.4}
          task:   {duration: 50 h, labour: 300, material: 3000}
          repair: {duration: 672 h, labour: 700, material: 5000}
        main:
          weibull: {scale: 34259.7876 h, shape: 2}
          task:   {duration: 100 h, labour: 600, material: 5000}
          repair: {duration: 672 h, labour: 1500, material: 10000}
    T2:
      branch: 14
      parts: *like_T1
    T3:
      branch: 15
      parts: &like_T3
        tap_changer:
          weibull: {scale: 34259.7876 h, shape: 2}
          task:   {duration: 50 h, labour: 300, material: 3000}
          repair: {duration: 672 h, labour: 700, material: 5000}
        main:
          weibull: {scale: 19194.2437 h, shape: 2.4}
          task:   {duration: 100 h, labour: 600, material: 5000}
          repair: {duration: 672 h, labour: 1500, material: 10000}
    T4:
      branch: 16
      parts: *like_T3
    T5:
      branch: 17
      parts: *like_T3
