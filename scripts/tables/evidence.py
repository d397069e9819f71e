"""Published damage estimates, with a loss positive, and the paper's figures to compare with."""

from pathlib import Path

import pandas as pd

from bayes_fund.inputs.discount import PAPER_RULES

# Howard and Sterner's names for the methods, as Tol's.
METHODS = {
    "CGE-Production": "cge",
    "Science": "science",
    "Survey": "elicitation",
    "statistical": "econometric",
    "statistical-nonmarket": "econometric",
}


def damage_estimates(sources: Path) -> pd.DataFrame:
    tables = {}
    for name in ("tol2019", "tol2024"):
        source = pd.read_csv(sources / f"damages/{name}_estimates.csv")
        tables[name] = source.assign(
            loss_pct=-source.impact_pct_gdp, weight=source.get("weight", 1.0)
        )
    source = pd.read_csv(sources / "damages/howard_sterner2017_estimates.csv")
    # Their preferred sample leaves out duplicates and estimates beyond 4 °C.
    preferred = source[source.in_spec4 == 1]
    tables["howard_sterner"] = preferred.assign(
        loss_pct=preferred.damage_pct_gdp, weight=1.0, method=preferred.method.replace(METHODS)
    )
    table = pd.concat(tables, names=["dataset"]).reset_index()
    return table[["dataset", "study", "method", "warming_c", "loss_pct", "weight"]]


def published_functions(sources: Path) -> pd.DataFrame:
    """As one of the project's curves, giving % of GDP."""
    a = pd.read_csv(sources / "damages/published_functions.csv", index_col="function_id")
    weitzman = a.loc["weitzman_2012"]
    rows = [
        ("barrage_nordhaus", "Barrage and Nordhaus (2024)", 100 * a.a1["barrage_nordhaus_2024"]),
        (
            "howard_sterner",
            "Howard and Sterner (2017), with productivity effects",
            a.a1["howard_sterner_2017_s4_productivity"],
        ),
        (
            "nordhaus_yang",
            "Nordhaus and Yang (1996), averaged over regions by Tol",
            100 * a.a1["nordhaus_yang_1996_world_tol"] / 2.5**2,
        ),
    ]
    table = pd.DataFrame(rows, columns=["name", "reference", "a1"]).assign(curve="nordhaus")
    table.loc[len(table), ["name", "reference", "curve", "a1", "a2", "exponent"]] = [
        *("weitzman2012", "Weitzman (2012)", "weitzman2012"),
        *(weitzman.a1, weitzman.a2, weitzman.a3),
    ]
    return table


def paper_targets(sources: Path) -> pd.DataFrame:
    """Hwang and Tol's national results, a row a country, in tenths of a US cent per tonne."""
    table = pd.read_csv(sources.parent / "paper/table_a_2025.csv")
    table["rule"] = "ramsey:" + table.prtp.astype(str) + "," + table.rra.astype(str)
    table = table.rename(
        columns={"iso3": "code", "deterministic": "best_guess", "uncertainty": "mean"}
    )
    wide = table.pivot(index="code", columns="rule", values=["best_guess", "mean"])
    wide.columns = [" ".join(column) for column in wide.columns]
    return (1000 * wide).round().astype(int).reset_index()


def paper_sums() -> pd.DataFrame:
    """Hwang and Tol's Tables 1 and 2: world sums for 2025 in US$/tCO2, by our names."""
    means = {
        "tol_parabolic": 6.8,
        "weitzman6": 4.5,
        "weitzman7": 4.7,
        "newbold_marten": 11.5,
        "nordhaus": 9.0,
        "hope": 13.1,
        "ploeg_withagen": 1.1,
        "tol_linear": 18.0,
        "barrage_nordhaus": 14.1,
        "howard_sterner": 34.7,
        "weitzman2012": 189.2,
        "nordhaus_yang": 9.2,
        "bma": 5.1,
        "sectoral": 8.4,
    }
    by_rule = {
        ("sectoral", "mean"): (33.5, 8.4, 2.7),
        ("sectoral", "best_guess"): (8.4, 1.1, 0.0),
        ("tol_linear", "mean"): (61.9, 18.0, 10.6),
        ("tol_linear", "best_guess"): (51.3, 14.4, 8.3),
    }
    rows = [(1, damage, "mean", PAPER_RULES[1], x) for damage, x in means.items()]
    rows += [
        (2, *key, *pair)
        for key, sums in by_rule.items()
        for pair in zip(PAPER_RULES, sums, strict=True)
    ]
    return pd.DataFrame(rows, columns=["table", "damage", "statistic", "discount", "paper"])
