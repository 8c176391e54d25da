"""How often the intervals of `rbd fit` hold the truth, on simulated logs."""

import numpy as np

import rbd_cli

MTTF, MTTR, ITEMS = 1000.0, 40.0, 4


def coverage(folder, types, failures=25, repair_sigma=None, seed=1):
    """Each type is a fresh trial. Its items ran before the window opened, and run on after it."""
    rng = np.random.default_rng(seed)
    hours = failures * (MTTF + MTTR) / ITEMS

    def repair():
        if repair_sigma is None:
            return rng.exponential(MTTR)
        return MTTR * rng.lognormal(-(repair_sigma**2) / 2, repair_sigma)

    lines = ["type,item,start (h),end (h)"]
    for type_ in range(types):
        for item in range(ITEMS):
            now = 0.0
            while (now := now + rng.exponential(MTTF)) < 2 * MTTF + hours:
                lines.append(f"t{type_},i{type_}_{item},{now:.4f},{(now := now + repair()):.4f}")
    (folder / "log.csv").write_text("\n".join(lines))
    window = {"from_": str(2 * MTTF), "to": str(2 * MTTF + hours)}
    counts = {f"t{type_}": ITEMS for type_ in range(types)}
    fits = rbd_cli.fit(folder / "log.csv", count=counts, **window).fits
    lives = [each.weibull for each in fits if each.weibull]
    return {
        "rate": np.mean([f.failure_rate_low <= 1 / MTTF <= f.failure_rate_high for f in fits]),
        "mttr": np.mean([f.mttr_low <= MTTR <= f.mttr_high for f in fits if f.mttr_hours]),
        "shape": np.mean([(w.shape_low or 0) <= 1 <= (w.shape_high or np.inf) for w in lives]),
        "trend_found": np.mean([f.trend.p_value < 0.05 for f in fits if f.trend]),
        "wear_found": np.mean([life.p_value < 0.05 for life in lives]),
    }
