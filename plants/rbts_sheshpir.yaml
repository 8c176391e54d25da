# What is 30 MW of run-of-river worth to a 240 MW system? About 7 MW of conventional plant.
#
#   rbd adequacy rbts_sheshpir.yaml --peak 170:230:15 --credit sheshpir
name: RBTS with the Sheshpir cascade
description: The capacity credit of a run-of-river plant added to a small system.
capacity_unit: MW

# `plant:` brings in an independent copy of another file's system, without its load.
blocks:
  rbts:     {plant: rbts.yaml}
  sheshpir: {plant: sheshpir.yaml}

system:
  parallel: [rbts, sheshpir]

load: {peak: 185, straight_line_to: 0.6}
