"""Lesson 6 in a browser: files that are large, too large, and good for a report."""

import re

import pandas as pd
from playwright.sync_api import expect

from epikit.data.reader.limits import LIMITS


def test_uploads_and_the_report(page, serve, insist, tmp_path):
    def upload(name):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files(tmp_path / name)

    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(LIMITS["bytes"] + 1)
    counts = pd.DataFrame({"new cases": [30, 20] * 22}, pd.date_range("2024-03-01", periods=44))
    # The remarks make it several pieces long.
    counts.assign(remarks="x" * 120_000).rename_axis("date").to_csv(tmp_path / "long.csv")

    page.goto(serve("present") + "voila/render/notebooks/06_your_outbreak.ipynb")
    expect(page.locator(".epikit-explorer img[alt]")).to_have_count(5)
    expect(page.locator(".still:visible")).to_have_count(0)
    expect(page.locator(".epikit-upload")).to_have_count(1)
    upload("huge.csv")
    expect(page.get_by_text("more than 150,000,000 bytes")).to_be_visible()
    expect(page.locator(".epikit-words", has_text="There are no counts yet")).to_have_count(5)
    upload("long.csv")
    expect(page.get_by_text("This period has 1,100 cases in 44 days")).to_be_visible()

    # Following a link ends the kernel that held her file. No example may take its place unasked.
    page.get_by_role("link", name="All lessons").click()
    page.go_back()
    expect(page.get_by_text("long.csv is no longer open")).to_be_visible()
    expect(page.locator(".epikit-words", has_text="There are no counts yet")).to_have_count(5)
    upload("long.csv")
    expect(page.get_by_text("This period has 1,100 cases in 44 days")).to_be_visible()

    link = page.get_by_role("link", name="Download the report")
    insist(page.get_by_role("button", name="Make the report").click, expect(link).to_be_visible)
    with page.expect_download() as download:
        link.click()
    download.value.save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_text("1,100 cases in 44 days, from 1 March 2024")).to_be_visible()
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
