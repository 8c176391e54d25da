# Five run-of-river cascades, each on a river of its own, added to the IEEE RTS-79.
#
#   rbd adequacy ieee_rts_sheshpir.yaml --credit cascades
name: IEEE RTS-79 with five Sheshpir cascades
description: The load that 150 MW of run-of-river plant lets a large system carry.
capacity_unit: MW

# Each use of a type is a new, independent copy, river included.
types:
  sheshpir: {plant: sheshpir.yaml}

blocks:
  rts:      {plant: ieee_rts.yaml}
  cascades: {parallel: [{copies: 5, of: sheshpir}]}

system:
  parallel: [rts, cascades]

# For the hourly load instead: {file: ieee_rts_load.csv, column: load, step: 1 h}
load: {peak: 2850, straight_line_to: 0.6}
