"""DICE-2023 (Barrage and Nordhaus 2024) under given carbon prices, with a fixed rate of saving.

Periods last five years. Money is in trillion 2019 US$, and emissions in Gt CO2 a year.
"""

import numpy as np

YEARS = np.arange(2020, 2425, 5)
SAVING = 0.24
SHARES = np.array([0.2173, 0.224, 0.2824, 0.2763])[:, None]
LIFETIMES = np.array([1e6, 394.4, 36.53, 4.304])[:, None]
SENSITIVITIES, LAGS = np.array([[0.324], [0.44]]), np.array([[236], [4.07]])

_n, _elapsed = np.arange(len(YEARS)), YEARS - 2020


def _to_2100(first, last):
    return np.interp(YEARS, [2020, 2100], [first, last])


def _chained(first, factors):
    return first * np.cumprod([1, *factors[:-1]])


PEOPLE = 10.825 * (7.7529 / 10.825) ** (0.855**_n)
PRODUCTIVITY = _chained(5.84, 1 / (1 - 0.066 * np.exp(-0.0015 * _elapsed)))
INTENSITY = _chained(37.56 / 135.7 / 0.95, np.exp(5 * np.minimum(-0.015 * 0.96**_n, -0.005)))
BACKSTOP = 515 * np.exp(np.where(YEARS < 2050, 0.01, 0.001) * (2050 - YEARS))
MOST_CUT = np.select(
    [year > YEARS for year in (2025, 2030, 2060, 2075, 2120, 2205, 2305)],
    [0.05, 0.1, 0.12 * _n, 0.5 + 0.05 * _n, 1, 1.1, 1.05],
    1,
)
# Time preference with a premium for risk, less the motive of precaution.
PATIENCE = np.exp(-0.026 * _elapsed) / (1 - 0.95**2 / 2e4 * _elapsed.clip(max=235)) ** _elapsed
_STRETCHES = np.geomspace(0.01, 100, 20_000)
_AIRBORNE = (SHARES * LIFETIMES * _STRETCHES * -np.expm1(-100 / LIFETIMES / _STRETCHES)).sum(0)


def _climate(boxes, layers, emitted, cumulative, other_forcing):
    """One period. Sinks slow with this period's own uptake and warming, hence the loop."""
    new_boxes, new_layers = boxes, layers
    for _ in range(6):
        airborne = 32.4 + 0.019 * (cumulative - new_boxes.sum(0)) + 4.165 * new_layers.sum(0)
        lifetimes = LIFETIMES * np.interp(airborne, _AIRBORNE, _STRETCHES)
        gone = -np.expm1(-5 / lifetimes)
        new_boxes = boxes + gone * (SHARES * lifetimes * emitted / 3.667 - boxes)
        forcing = 3.93 * np.log2(1 + new_boxes.sum(0) / 588) + other_forcing
        new_layers = layers - np.expm1(-5 / LAGS) * (SENSITIVITIES * forcing - layers)
    return new_boxes, new_layers


def simulate(prices, pulses):
    """The cut by period; and warming and consumption by period and column of `pulses`."""
    cut = np.minimum((prices / BACKSTOP) ** (1 / 1.6), MOST_CUT)
    cut[0] = 0.05
    cost = BACKSTOP * INTENSITY * _to_2100(1.4, 1.21) * cut**2.6 / 2600
    boxes = np.array([[150.093], [102.698], [39.534], [6.1865]])
    layers = np.array([[0.1477], [1.099454]])
    capital, cumulative, gases = 295.0, 633.5, 0.518
    warming, consumption = np.empty((2, *pulses.shape))
    for t in _n:
        output = PRODUCTIVITY[t] * PEOPLE[t] ** 0.7 * capital**0.3
        emitted = (INTENSITY[t] * output + 5.9 * 0.9**t) * (1 - cut[t]) + pulses[t]
        if t:
            other_forcing = gases + _to_2100(-0.054, 0.265)[t]
            boxes, layers = _climate(boxes, layers, emitted, cumulative, other_forcing)
        warming[t] = layers.sum(0)
        net = output * (1 - 0.003467 * warming[t] ** 2 - cost[t])
        consumption[t] = (1 - SAVING) * net
        capital = 0.9**5 * capital + 5 * SAVING * net
        cumulative = cumulative + 5 * emitted / 3.666
        gases = 0.861 * gases + 0.00955 * _to_2100(9.96, 15.5)[t] * (1 - cut[t])
    return cut, warming, consumption


def social_costs(prices, years):
    """US$ of consumption per tonne emitted in `years`."""
    size = 0.01
    _, _, consumption = simulate(prices, size * (YEARS[:, None] == np.array([0, *years])))
    weights = PATIENCE * (consumption[:, 0] / PEOPLE) ** -0.95
    lost = weights @ (consumption[:, :1] - consumption[:, 1:])
    return 1000 * lost / size / weights[np.isin(YEARS, years)]
