# The five transformers of the IEEE 24-bus Reliability Test System, after a study of their
# maintenance by H. Norouzi, P. Khazaei, P. Maghouli and M. Rostaghi. The outage costs are the
# study's: what taking a transformer out adds to the cost of running the network, in $ an hour.
#
#   rbd schedule transformers.yaml --plot calendar.png
#   rbd schedule transformers.yaml --evaluate transformers_published.csv
#   rbd schedule transformers.yaml --set maintenance.tasks=any
name: Five transformers, two parts each
description: When to maintain each tap changer and main tank.

maintenance:
  periods: 13
  period: 672 h
  labour_cost: 40         # for an hour of labour
  tasks: once             # for each part: once, at_most_once or any
  hazard_at: end          # a period's failure rate is that at its end, as in the study; or mean
  limits: {tasks_per_period: 1}       # labour_per_period too; each a number, or one a period
  assets:
    T1:
      outage_cost_per_hour:
        [402.9, 379.3, 265.3, 279.8, 373.0, 397.4, 370.4, 404.7, 275.5, 270.4, 331.4, 399.5, 814.2]
      parts: &like_T1
        tap_changer:
          weibull: {scale: 19194.2437 h, shape: 2.4}
          age: 0          # at the start; a task takes it back to 0
          task:   {duration: 50 h, labour: 300, material: 3000}      # hours out, hours of work, cost
          repair: {duration: 672 h, labour: 700, material: 5000}
        main:
          weibull: {scale: 34259.7876 h, shape: 2}
          task:   {duration: 100 h, labour: 600, material: 5000}
          repair: {duration: 672 h, labour: 1500, material: 10000}
    T2:
      outage_cost_per_hour:
        [37.2, 35.3, 19.1, 20.7, 34.5, 36.9, 34.1, 37.1, 20.2, 19.7, 27.1, 37.2, 70.6]
      parts: *like_T1
    T3:
      outage_cost_per_hour:
        [35.8, 32.4, 16.2, 17.9, 31.4, 34.9, 31.0, 37.1, 17.3, 16.8, 24.2, 37.8, 84.3]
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
      outage_cost_per_hour:
        [108.1, 107.4, 69.8, 74.1, 106.2, 108.7, 105.6, 100.6, 72.8, 71.3, 90.5, 97.4, 181.1]
      parts: *like_T3
    T5:
      outage_cost_per_hour:
        [113.1, 109.5, 66.4, 71.4, 107.8, 112.6, 107.1, 108.0, 69.9, 68.2, 89.8, 105.5, 215.9]
      parts: *like_T3
