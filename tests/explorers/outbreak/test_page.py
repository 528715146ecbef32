"""The page of lesson 6, driven through its widgets and without a browser."""

import base64
import html
import io
import re
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from simulated import drawn, wave

import epikit as ek
from epikit.data.reader import limits
from epikit.explorers.frame.downloads import WORKBOOK
from epikit.explorers.outbreak import chooser

WAVE = [round(80 * np.exp(-(((day - 20) / 9) ** 2))) for day in range(36)]


@pytest.fixture(scope="module")
def shared_page():
    return ek.explorers.Outbreak()


@pytest.fixture
def page(shared_page):
    """One page takes file after file, as it does in use."""
    yield shared_page
    for panel in shared_page.panels:
        assert panel.error is None or isinstance(panel.error, ek.EpikitError)


def table(header, *columns):
    rows = [
        ",".join(map(str, [date(2024, 3, 1) + timedelta(day), *values]))
        for day, values in enumerate(zip(*columns, strict=True))
    ]
    return "\n".join([header, *rows]).encode()


def upload(page, content):
    file = {"name": "mine.csv", "type": "", "size": len(content), "content": memoryview(content)}
    page.chooser.upload.value = (file | {"last_modified": datetime.now()},)


def markup(widget):
    own = widget.value if type(widget).__name__ == "HTML" else ""
    return own + "".join(markup(child) for child in getattr(widget, "children", ()))


def words(widget):
    return html.unescape(re.sub("<[^>]+>", "", markup(widget)))


def cautions(panel):
    return " ".join(panel.finding.cautions)


def download(panel, kind):
    return base64.b64decode(re.search(f'data:{kind};base64,([^"]+)', markup(panel.widget))[1])


def test_an_upload_redraws_every_panel_and_can_be_downloaded(page):
    before = [panel.picture for panel in page.panels]
    upload(page, table("date,cases", WAVE))
    assert page.cases.tolist() == WAVE
    assert page.curve.sentence.startswith(f"This period has {sum(WAVE):,} cases in 36 days.")
    assert "They are falling" in page.growth.sentence
    assert "too short or too thin to test" in page.forecast.sentence
    assert "guess" not in cautions(page.curves)
    for panel, old in zip(page.panels, before, strict=True):
        assert download(panel, "image/png") == panel.picture != old
        assert download(panel, "text/csv") == panel.csv
        workbook = pd.read_excel(io.BytesIO(download(panel, WORKBOOK)), engine="openpyxl")
        dates = list(workbook.select_dtypes("datetime"))
        assert dates or panel is not page.curve
        csv = pd.read_csv(io.BytesIO(panel.csv), parse_dates=dates)
        pd.testing.assert_frame_equal(workbook, csv, check_dtype=False)
    assert pd.read_csv(io.BytesIO(page.curve.csv))["new_cases"].tolist() == WAVE


def test_questions_are_asked_and_answers_can_be_changed(page):
    upload(page, table("date,north,south", [1, 3, 4], [5, 6, 9]))
    assert "Please choose above" in words(page.widget)
    assert all(panel.error for panel in page.panels)
    page.chooser.questions["column"].value = "north"
    page.chooser.questions["cumulative"].value = "running totals"
    assert page.cases.tolist() == [1, 2, 1]
    page.chooser.questions["column"].value = "south"
    assert page.cases.tolist() == [5, 1, 3]
    page.chooser.questions["cumulative"].value = "new cases"
    assert page.cases.tolist() == [5, 6, 9]


def test_advice_points_to_a_dropdown_and_not_to_an_argument(page):
    upload(page, table("date,cases", np.cumsum(WAVE[5:17])))
    assert "If they are new cases, say so." in words(page.widget)
    assert "cumulative=" not in words(page.widget)
    upload(page, b"when,cases\nsoon,4\nlater,5\n")
    assert "No dates were found" in words(page.widget)
    assert "pass " not in words(page.widget)


@pytest.mark.parametrize(
    "content",
    [b"", bytes(range(256)), table("date,cases", [4]), table("date,new cases", [0] * 30)],
    ids=["empty", "binary", "one row", "no cases"],
)
def test_a_useless_file_leaves_nothing_of_the_last_one(page, content):
    upload(page, table("date,cases", [3, 9, 5]))
    last = page.curve.picture
    upload(page, content)
    assert page.curve.picture != last
    for panel in page.panels:
        assert panel.error
        assert panel.csv == b""
        assert "Download" not in words(panel.widget)


def test_an_unforeseen_failure_of_the_reader_is_shown(page, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(chooser, "read_cases", fail)
    monkeypatch.setattr(chooser, "choices", fail)
    upload(page, table("date,cases", WAVE))
    assert "could not be read" in words(page.widget)
    assert all(panel.error for panel in page.panels)


def test_an_example_brings_its_own_generation_time_and_windows(page):
    page.chooser.source.index = 1
    assert page.rt.values == {"mean": 5.3, "sd": 4.3, "weeks": 1}
    page.rt.set(mean=8)
    page.chooser.period.index = (0, 3)
    assert page.rt.values["mean"] == 8
    page.chooser.source.index = 0
    assert page.rt.values == {"mean": 15.3, "sd": 9.3, "weeks": 2}


def test_short_periods(page):
    page.chooser.source.index = 0
    page.chooser.period.index = (20, 20)
    assert all("One date is too little" in panel.sentence for panel in page.panels)
    page.chooser.period.index = (20, 21)
    assert "174 cases in 2 weeks" in page.curve.sentence
    assert "at least 3 dates" in page.growth.sentence
    page.chooser.period.index = (20, 24)
    assert "5 October 2014 to 2 November 2014" in words(page.widget)
    assert page.growth.sentence.startswith("Over the last 5 weeks")
    assert "Start it earlier" in page.rt.sentence
    assert "at least 7 dates" in page.curves.sentence


def test_a_final_size_before_any_fall_is_called_a_guess(page):
    upload(page, table("date,new cases", WAVE[:24]))
    assert "any final size is a guess" in cautions(page.curves)


def test_a_short_track_record_is_called_short(page):
    upload(page, table("date,new cases", [30, 20] * 22))
    assert "So few tests prove little" in page.forecast.sentence


def test_the_period_of_the_last_file_is_not_left_showing(page):
    upload(page, table("date,cases", [4]))
    upload(page, b"")
    assert "Period to analyse" not in words(page.widget)


def test_waves_and_late_reports_are_cautioned(page):
    upload(page, table("date,new cases", [20 * count for count in WAVE + WAVE[:22]] + [90, 9, 1]))
    assert "2 waves" in cautions(page.curves)
    assert "reports are still arriving" in cautions(page.curve)


def test_the_pages_intervals_allow_for_real_scatter(page):
    [counts] = drawn(wave(), k=5)
    upload(page, table("date,new cases", counts))
    page.rt.set(mean=5, sd=3, weeks=1)
    rt = ek.estimate_rt(counts, ek.GenerationTime(5, 3), errors="negative_binomial")
    np.testing.assert_allclose(page.rt.finding.table, rt)
    sizes = page.curves.finding.table.loc["logistic"]
    assert counts.sum() * 0.98 < sizes["95% from"] < 3300
    assert 3000 < sizes["95% to"] < 4200
    assert page.rt.cautions == page.growth.cautions == ()


def test_an_old_rt_is_not_passed_off_as_current(page):
    page.rt.set(mean=5, sd=3)
    upload(page, table("date,new cases", WAVE + [0] * 60))
    assert "not today's Rt" in cautions(page.rt)


@pytest.mark.parametrize(
    ("name", "cell"), [("<b>x</b>", "<b>x</b>"), ("$a_b$", "$a_b$"), ("=1+1", "'=1+1")]
)
def test_a_name_stays_text(page, name, cell):
    upload(page, table(f"date,{name},other", WAVE[16:30], WAVE[:14]))
    page.chooser.questions["column"].value = name
    assert f"{name} has" in words(page.widget)
    for panel in page.panels:
        assert "<b>x" not in markup(panel.widget) + markup(page.widget)
        if panel.finding:
            assert set(pd.read_csv(io.BytesIO(panel.csv))["series"]) == {cell}
            first = openpyxl.load_workbook(io.BytesIO(download(panel, WORKBOOK))).active["A2"]
            assert (first.value, first.data_type) == (name, "s")
    title = page.curve.canvas.axes[0].get_title("left")
    assert title.startswith(name.replace("$", r"\$"))


def test_reset_goes_back_to_the_settings_that_suit_the_example():
    outbreak = ek.explorers.Outbreak()
    outbreak.chooser.source.index = 1
    suitable = outbreak.rt.values
    outbreak.rt.set(mean=20, weeks=5).buttons["Reset"].click()
    assert outbreak.rt.values == suitable
    assert suitable["mean"] < 6


def test_a_wide_window_makes_no_peak_near_the_end():
    curve = ek.explorers.Outbreak().curve  # Its busiest week is that of 16 November.
    assert "November 2014" in curve.set(window=17).sentence


def test_a_question_shows_each_answers_total(page):
    upload(page, table("date,north,south", [9, 3, 4, 1], [5, 6, 2, 9]))
    menu = page.chooser.questions["column"]
    assert menu.options[1:3] == (("north (17 cases)", "north"), ("south (22 cases)", "south"))
    menu.index = 2
    assert page.cases.tolist() == [5, 6, 2, 9]


def test_a_file_arrives_in_pieces_and_the_last_one_goes_at_once(page):
    content, receive = table("date,cases", WAVE), page.chooser.fetcher.receive
    page.chooser.source.index = 0
    receive({"name": "a.csv", "size": len(content), "turn": 1}, [])
    assert all(panel.error for panel in page.panels)
    receive({"turn": 1}, [content[:99]])
    receive({"turn": 0}, [b"of an earlier file"])
    receive({"turn": 1}, [content[99:]])
    assert page.cases.tolist() == WAVE


def test_a_file_above_the_limit_is_refused_before_it_is_sent(page):
    page.chooser.source.index = 0
    page.chooser.fetcher.receive({"name": "a", "size": limits.LIMITS["bytes"] + 1, "turn": 2}, [])
    assert "more than 150,000,000 bytes" in words(page.widget)
    assert all(panel.error for panel in page.panels)
    assert page.chooser.questions == {}


def test_monthly_counts(page):
    months = pd.date_range("2019-01-01", periods=30, freq="MS")
    counts = (months.days_in_month * 10 * np.exp(0.002 * (months - months[0]).days)).round()
    upload(page, pd.Series(counts, months, name="new cases").rename_axis("month").to_csv().encode())
    assert "in 30 months" in page.curve.sentence
    assert (
        "Over the last 4 months, the growth rate of new cases is +0.2% a day"
        in page.growth.sentence
    )
    assert "month" in str(page.rt.error)
    assert "in the next 3 months" in page.forecast.sentence
    assert page.curves.error is None


def test_a_list_of_cases_is_nowcast_and_its_false_fall_is_cautioned(page):
    rng = np.random.default_rng(1)
    onset = pd.date_range("2024-03-01", periods=60).repeat(20)
    cases = pd.DataFrame(
        {"onset": onset, "report": onset + pd.to_timedelta(rng.poisson(4, 1200), "D")}
    )
    known = cases[cases["report"] <= onset[-1]]
    upload(page, known.to_csv(index=False).encode())
    page.chooser.questions["date"].index = 1
    last_week = page.nowcast.finding.table.tail(7).sum()
    assert last_week["reported"] < 80 < 105 < last_week["estimate"] < 175  # It was 140.
    assert page.cases.iloc[-3:].mean() >= 18
    assert "a fall may be false" not in cautions(page.growth)
    page.chooser.period.index = (0, 58)
    assert "a fall may be false" in cautions(page.growth)
    page.chooser.questions["date"].index = 2
    assert page.nowcast is None


def test_the_report_holds_the_page_and_is_withdrawn_when_it_changes(page):
    upload(page, table("date,<b>x</b>,other", [*WAVE[:30], -1], WAVE[:31]))
    page.report.button.click()
    assert "No report" in words(page.report.widget)
    page.chooser.questions["column"].index = 1
    page.report.button.click()
    report = download(page.report, "text/html").decode()
    assert report.count("<img") == 4
    assert "<b>" not in report
    told = [page.growth.sentence, page.rt.sentence, page.forecast.sentence, "Negative counts"]
    for each in [*told, page.cases.attrs["summary"], *page.forecast.cautions]:
        assert each in html.unescape(report)
    page.growth.set(weeks=5)
    assert "Download" not in words(page.report.widget)


def test_the_dengue_example_is_as_the_lesson_says(page):
    page.chooser.source.index = 2
    assert page.rt.finding.table["mean"].iloc[-1] > 1
    page.chooser.period.index = (0, 30)
    assert "the outbreak was shrinking" in page.rt.sentence
    final = ek.datasets.dengue().loc[:"2010-08-02"].sum(axis=1)
    assert final.iloc[-3:].sum() > final.iloc[-6:-3].sum()
    made = page.nowcast.finding.table.iloc[-3:].sum()
    assert made["lower"] < final.iloc[-3:].sum() < made["upper"]
