"""Long-run estimates for a part of a plant that has no exact solution.

A `sampler` runs batches of the event loop in the way that `tuning` finds best for that part.
`rounds` runs batches until a study is content, `totals` keeps their sums, and `jackknife` turns any
function of those into an interval.
"""
