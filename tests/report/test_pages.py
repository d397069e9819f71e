"""The reports, in a real browser, and the figures."""

import json

import pytest

import bayes_fund as bf
from bayes_fund.analysis.formats import supported
from bayes_fund.inputs.climate import COUPLED, POSTERIORS
from bayes_fund.inputs.curves import STUDY_POSTERIOR
from tests.helpers import FEW, MARKUP, quiet_run, quietly
from tests.identifiers import identifiers_of

pytestmark = pytest.mark.slow


def with_markup(result):
    result.tree.attrs["config"] = json.dumps(result.config | {"title": MARKUP})
    return result


@pytest.fixture(scope="module")
def results():
    fit = bf.load(STUDY_POSTERIOR)
    fit.tree["observed_data"].coords["study"] = ("estimate", [MARKUP] * 66)
    return {
        "run": quiet_run(draws=FEW, title=MARKUP),
        "best_guess": quiet_run(best_guess=True, title=MARKUP),
        "regions": quiet_run(model="fund39", draws=FEW, title=MARKUP),
        "decomposition": quietly(bf.decompose, draws=16, title=MARKUP),
        "damage_fit": with_markup(fit),
        "calibration": with_markup(bf.load(POSTERIORS[COUPLED])),
    }


@pytest.fixture
def show(open_page, results, tmp_path):
    def opened(kind, width=1280):
        results[kind].report(tmp_path / "page.html")
        assert (tmp_path / "page.html").stat().st_size < 8_000_000
        return open_page(tmp_path / "page.html", width)

    return opened


@pytest.mark.parametrize(
    "kind",
    ["run", "best_guess", "regions", "decomposition", "damage_fit", "calibration"],
)
def test_a_page_works_offline_fits_a_phone_and_keeps_text_as_text(show, kind):
    page = show(kind)
    assert page.inner_text("h1") == page.title() == MARKUP and page.locator("main b").count() == 0
    assert page.inner_text("#repeat pre").startswith("bayes-fund ")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    if kind == "damage_fit":
        assert page.get_by_role("cell", name=MARKUP, exact=True).count() == 66


def test_the_answer_search_sorting_and_picker(show, results):
    page, rows = show("run"), results["run"].summary().set_index(["discount", "code"])
    shown = rows.apply(lambda row: supported(row["mean"], row.mcse), axis=1)
    for words in (f"{shown['ramsey:0.03,1', 'WLD']} US$", "2020 prices", "2025"):
        assert words in page.inner_text("#answer")
    codes = page.locator("#places tbody td:nth-child(2)")
    means = rows["mean"]["ramsey:0.03,1"].map(lambda x: float(f"{x:.5g}"))  # as the page holds them
    assert sorted(codes.all_inner_texts()) == sorted(means.index)
    assert means[codes.all_inner_texts()].is_monotonic_decreasing
    page.click("#places th[data-key=best_guess] button")
    page.click("#places th[data-key=best_guess] button")
    assert codes.first.inner_text() == rows.best_guess["ramsey:0.03,1"].idxmin()
    page.fill("#search", "COTE")
    assert codes.all_inner_texts() == ["CIV"]
    before = page.inner_html("#distribution")
    page.select_option("#place", "USA")
    page.select_option("#case", label="2025; 1% time preference, risk aversion 1")
    assert shown["ramsey:0.01,1", "USA"] in page.inner_text("#place-words")
    assert page.inner_html("#distribution") != before and "Cooling" in page.inner_html("#sectors")


def test_the_map_shows_every_country_and_picks_one(show):
    page = show("run")
    assert (
        page.evaluate(
            "new Set([...document.querySelectorAll('#map [data-code]')].map(x => x.dataset.code)).size"
        )
        == 198
    )
    total = page.get_attribute("#map circle[data-code=MCO]", "fill")
    page.select_option("#basis", label="Per head")
    assert page.get_attribute("#map circle[data-code=MCO]", "fill") != total
    page.click("#map circle[data-code=TUV]")
    assert page.inner_text("#place-name") == "Tuvalu"


def test_the_decomposition_picker(show):
    page = show("decomposition")
    assert page.locator("#leaders tbody tr").count() == 11
    before = page.inner_html("#indices")
    page.get_by_role("button", name="India").click()
    page.select_option("#ranks", "rank_")
    assert page.inner_text("#place-name") == "India" and before != page.inner_html("#indices")


@pytest.mark.parametrize("kind", ["run", "decomposition", "damage_fit", "calibration"])
def test_every_figure_has_labelled_axes_in_plain_words(results, kind):
    for name in results[kind]._figures().figures:
        figure = results[kind].figure(name)
        assert not identifiers_of(figure), name
        drawn = [axes for axes in figure.axes if axes.axison]
        assert drawn and all(axes.get_xlabel() for axes in drawn), name


def test_figures_save_for_a_paper(results, tmp_path):
    figure = results["run"].figure("distribution", country="India", discount="ramsey:0.01,1")
    for suffix, start in {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}.items():
        figure.savefig(tmp_path / f"india.{suffix}")
        assert (tmp_path / f"india.{suffix}").read_bytes().startswith(start)
    with pytest.raises(bf.InputError, match="Choose from: map"):
        results["run"].figure("pie")
