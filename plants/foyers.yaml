# The Foyers pumped-storage plant, after S. Y. Derakhshandeh and Z. Saeidi, "Reliability
# Evaluation of the Pumped-Storage Plant Using Markov Process" (2016). The rates are the paper's.
# It spells out blocks A1 and C; the others, and the diagram, are inferred from its block rates
# and state equations.
#
# Start here, as this file teaches the format.
#
#   rbd solve foyers.yaml --blocks
#   rbd sensitivity foyers.yaml
name: Foyers pumped-storage plant
description: Two 150 MW units with shared excitation.
time_unit: hour       # of a bare rate or time; a value may also bring its own: 2/yr, 24 h
capacity_unit: MW

# A type is a template. Each use of one is a new item that fails on its own.
types:
  transformer:  {failure_rate: 0.0001836,   repair_rate: 0.02993}
  generator:    {failure_rate: 0.0000913,   repair_rate: 0.12658}
  rectifier:    {failure_rate: 0.00007,     repair_rate: 0.71429}
  turbine:      {failure_rate: 0.00037,     repair_rate: 0.13417}
  switch:       {failure_rate: 0.0023,      repair_rate: 0.05}
  diesel:       {failure_rate: 0.000195472, repair_rate: 0.0143}
  control_unit: {failure_rate: 0.0002,      repair_rate: 0.02}
  governor:     {failure_rate: 0.00009,     repair_rate: 0.02646}

  # A whole block can be a type. With stop_on_failure, nothing else in a series can fail while one
  # member is down, so the series acts as a single item.
  excitation:
    series: [transformer, switch, switch, rectifier, control_unit]
    stop_on_failure: true
  machine:
    series: [generator, turbine, governor, switch, switch]
    stop_on_failure: true
    capacity: 150     # anything without a capacity limits nothing while it works

# Components and blocks are physical things: a name means the same thing wherever it appears.
components:
  screen: {failure_rate: 0.00001, repair_rate: 0.112, description: intake screen}
  E1: {type: switch, description: output switch}
  E2: {type: switch, description: output switch}
  F:  {type: transformer, description: main transformer}

blocks:
  # Three sources of station service power. Their items are named by path, as A1.switch.
  A1: {series: [transformer, transformer, switch], stop_on_failure: true, description: station supply}
  A2: {series: [transformer, switch], stop_on_failure: true, description: local grid supply}
  A3: {series: [diesel, switch, switch], stop_on_failure: true, description: diesel supply}
  A:   {parallel: [A1, A2, A3]}
  SSA: {series: [screen, A]}

  B1: {type: excitation}
  B2: {type: excitation}
  C:  {series: [switch, switch], stop_on_failure: true, description: excitation cross-tie}
  D1: {type: machine}
  D2: {type: machine}

  # A unit takes its own excitation, or the other unit's through the cross-tie. B1, B2 and C
  # appear in both units; such sharing is solved exactly.
  unit1: {series: [D1, {parallel: [B1, {series: [C, B2]}]}]}
  unit2: {series: [D2, {parallel: [B2, {series: [C, B1]}]}]}
  BCD:   {parallel: [unit1, unit2]}     # parallel adds outputs: 300, 150 or 0 MW

  E:  {parallel: [E1, E2]}
  EF: {series: [E, F]}

system:
  series: [SSA, BCD, EF]                # series gives the least of its members' outputs
