"""campaign.csv and campaign.parquet."""

import re

import pandas as pd
import pyarrow.csv
import pyarrow.parquet
from campaign_records import SAMPLE, Records


def test_version_1_keeps_its_columns_and_the_manual_names_them_all(dsvd, root, tmp_path):
    dsvd("collate", SAMPLE, "--out", tmp_path / "out")
    table, promised = pd.read_csv(tmp_path / "out/campaign.csv"), pd.read_csv(SAMPLE / "campaign.csv")
    pd.testing.assert_frame_equal(table[promised.columns], promised)
    section = (root / "docs/campaigns.md").read_text().partition("## The table")[2].partition("\n## ")[0]
    cells = " ".join(re.findall(r"^\|(.*?)\|", section, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", cells)) == sorted(table.columns)


def test_parquet_and_csv_agree_with_gaps_and_every_status(dsvd, tmp_path):
    records = Records(tmp_path)
    for index in range(70):
        if index % 9 == 4:
            records.add_failure('é, "quoted"\nand a second line', seed=index)
        else:
            records.add(seconds=index + 0.1, seed=2**53 + index, ranks=1 + index % 3, center=index % 5 == 0)
    records.add(summary={"converged": False}, validation={"passed": False}, seed=-1)
    records.add(validation={"passed": False}, seed=-2)
    out = records.collate(dsvd)
    table = pyarrow.parquet.read_table(out / "campaign.parquet")
    types = pyarrow.csv.ConvertOptions(column_types=table.schema, strings_can_be_null=True)
    from_csv = pyarrow.csv.read_csv(out / "campaign.csv", convert_options=types)
    assert from_csv.drop_columns("message").equals(table.drop_columns("message"))
    assert table.schema.metadata[b"dsvd.format_version"] == b"1"
    rows = table.to_pylist()
    assert [row["status"] for row in rows[3:5] + rows[70:]] == ["passed", "failed", "not_converged", "invalid"]
    assert [row["oversubscribed"] for row in rows[:6]] == [False, False, True, False, None, True]
    assert rows[1]["seed"] == 2**53 + 1 and rows[4]["seconds_solve"] is None
    assert rows[4]["message"] == from_csv["message"][4].as_py() == 'é, "quoted"\nand a second line'
    assert len(records.printed.splitlines()) == 10


def test_a_spreadsheet_runs_no_text(dsvd, tmp_path):
    records = Records(tmp_path)
    records.add_failure("@SUM(A1)")
    table = pd.read_csv(records.collate(dsvd, name="=1+1") / "campaign.csv")
    assert (table.campaign[0], table.message[0]) == ("'=1+1", "'@SUM(A1)")
