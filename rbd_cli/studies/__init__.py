"""One question a module: a plant in, a frozen result out. Nothing here prints."""

STUDIES = {
    "solve": "Availability, and the full, derated and down probabilities.",
    "sensitivity": "Which failure or repair rate matters, and by how much.",
    "cutsets": "The smallest sets of failures that stop or derate the plant.",
    "transient": "Availability and reliability over time, from new.",
    "adequacy": "Loss of load, and the capacity credit of a plant.",
    "levels": "Reduce a measured series to a few states.",
    "fit": "Failure and repair rates from a log of outages, or from lifetimes.",
    "uncertainty": "How sure the figures are, when the rates are not.",
    "simulate": "Monte Carlo, for storage, ageing and very large groups.",
    "judge": "Rates under a hazard from pairwise comparisons.",
    "schedule": "Least-cost preventive maintenance.",
    "compare": "Designs side by side.",
}
"""Each is a public function, in the module of its name, and a command with this line of help."""
