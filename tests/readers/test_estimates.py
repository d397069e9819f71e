"""Estimates under plain headers, and a workbook's cells as they are shown."""

import zipfile

import openpyxl
import pytest

import bayes_fund as bf
from bayes_fund.errors import collected_warnings
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.readers.schedules import read_schedule
from bayes_fund.readers.taxes import read_taxes
from tests.tables import read, refusal, save

WARMING, LOSS = [1, 2, 2.5, 3, 4, 5], [-0.4, 1.1, 1.6, 2.4, 5.2, 8.3]
STUDIES = [f"Study {x}" for x in "ABCDEF"]


def estimates(folder, header, row, *select):
    lines = [header, *map(row, STUDIES, WARMING, LOSS)]
    with collected_warnings() as doubts:
        data = read_estimates(save(folder, "\n".join(lines)), select)
    return data, " ".join(doubts)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Source,Temperature,Impact", lambda s, t, x: f"{s},{t},{-x}"),
        ("Author,Warming (°F),Damage (% of GDP)", lambda s, t, x: f"{s},{1.8 * t},{x}"),
        ("paper,delta T (K),loss (fraction of GDP)", lambda s, t, x: f"{s},{t},{x / 100}"),
        ("study,year,warming,impact,impact_low", lambda s, t, x: f"{s},2001,{t}°C,{-x}%,"),
    ],
)
def test_plain_headers(tmp_path, header, row):
    data, doubts = estimates(tmp_path, header, row)
    assert data.study.tolist() == STUDIES and not doubts
    assert (data.warming_c.tolist(), data.loss_pct.tolist()) == (
        pytest.approx(WARMING),
        pytest.approx(LOSS),
    )


def test_the_method_is_kept(tmp_path):
    data, _ = estimates(
        tmp_path, "study,Approach,warming,loss", lambda s, t, x: f"*{s},CGE,{t},{x}"
    )
    assert data.method.tolist() == ["CGE"] * 6


@pytest.mark.parametrize(
    ("impact", "word"),
    [("damage (US$)", "US"), ("impact (xyz)", "xyz"), ("loss (% per degree)", "per degree")],
)
def test_an_impact_in_another_unit_is_refused(tmp_path, impact, word):
    with pytest.raises(bf.InputError, match=f"and '{word}"):
        estimates(tmp_path, f"study,warming,{impact}", lambda s, t, x: f"{s},{t},{x}")


def test_several_impacts_are_chosen_from(tmp_path):
    table = "warming,market loss,total loss", lambda s, t, x: f"{t},{x / 2},{x}"
    with pytest.raises(bf.InputError, match='--select "column=market loss"'):
        estimates(tmp_path, *table)
    assert estimates(tmp_path, *table, "column=total loss")[0].loss_pct.tolist() == LOSS
    with pytest.raises(bf.InputError, match="no column 'totl'"):
        estimates(tmp_path, *table, "column=totl")


def test_one_studys_alternatives_are_said(tmp_path):
    def rows(study, warming, loss):
        return f"{study},World,{warming},{loss}\n{study},Africa,{warming},{2 * loss}"

    assert "--select region=World" in estimates(tmp_path, "study,region,warming,loss", rows)[1]


def workbook(folder, rows, style):
    """The last column's numbers have the format `style`."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for row in book.active.iter_rows(min_row=2):
        row[-1].number_format = style
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize(("style", "size"), [("0.0%", 100), ("0.00%", 100), ('0.0"%"', 1)])
def test_a_percentage_is_read_as_shown(tmp_path, style, size):
    losses = [-0.4, 1.1, 1.6, 2.4, 9, 31]
    rows = [[t, -x / size] for t, x in zip(WARMING, losses, strict=True)]
    path = workbook(tmp_path, [["warming_c", "impact_pct_gdp"], *rows], style)
    assert read_estimates(path).loss_pct.tolist() == losses


def test_a_percentage_in_an_open_document(tmp_path):
    cell = '<table:table-cell office:value-type="{}" office:value="{}"><text:p>{}</text:p></table:table-cell>'
    rows = [
        "".join(
            cell.format("string", x, x).replace(f' office:value="{x}"', "")
            for x in ("warming", "loss")
        )
    ]
    rows += [
        cell.format("float", t, t) + cell.format("percentage", t / 100, f"{t}%") for t in WARMING
    ]
    sheet = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<x><table:table table:name="A">{sheet}</table:table></x>')
    assert read_estimates(tmp_path / "book.ods").loss_pct.tolist() == WARMING


@pytest.mark.parametrize("style", ['"£"#,##0', "#,##0.00\\ [$€-407]", "[$SEK]\\ 0"])
def test_a_formats_currency_counts(tmp_path, style):
    with pytest.raises(bf.InputError, match=r"is not US\$"):
        read_taxes(workbook(tmp_path, [["country", "year", "price"], ["Chile", 2030, 5]], style))


@pytest.mark.parametrize("style", ['_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', "[$$-409]0;[Red]-0"])
def test_a_format_in_dollars(tmp_path, style):
    path = workbook(tmp_path, [["country", "year", "price"], ["Chile", 2030, 5]], style)
    assert read_taxes(path) == {"CHL": {2030: (5, None)}}


@pytest.mark.parametrize(
    ("header", "stored", "style"),
    [("CO2 (Mt)", 5e6, "0.0,,"), ("CO2 (t)", 5e6, '0.0,,"M"'), ("CO2", 5, '0" Mt"')],
)
def test_a_formats_scale_counts_once(tmp_path, header, stored, style):
    path = workbook(tmp_path, [["year", header], [2030, stored]], style)
    assert read_schedule(path) == {"CO2": {2030: 5e6}}


@pytest.mark.parametrize("header", ["population", "population (millions)"])
def test_people_shown_in_millions(tmp_path, header):
    rows = [["country", "year", header], ["Kenya", 2030, 63e6]]
    assert read(population=workbook(tmp_path, rows, "0.0,,")).people("KEN", 2030) == pytest.approx(
        [63]
    )
    assert "%' is not a number" in refusal(population=workbook(tmp_path, rows, "0%"))
