"""The examples of docs/extending.md, as the one plugin that the page says they are."""

import json
import re

import pytest

from projects import DAYS
from texts import ROOT


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / "extending.md").read_text("utf-8"), re.S)


@pytest.mark.slow
def test_the_four_examples_work_together(small, install):
    module = install(files={"templates/declaration.html": blocks("html")[0]})
    exec("\n".join(blocks("python")), vars(module))
    small.add("compliance.toml", *blocks("toml"))
    small.write("flows.json", json.dumps([{"time": f"{day} 07:00", "pipe": "P1", "flow_sm3_d": 24} for day in DAYS]))

    assert "We declare that these records of 2026-11 are complete." in small.html()
    assert small.message("long-pipe") == "Pipe P1 is 50 km long, with no valve in between."
    assert small.show("flows")["flow_sm3_h"].round(9).to_list() == [1] * len(DAYS)
    assert small.report_file("portal-2026-11.txt").read_text("utf-8").startswith("gas_day|energy_mwh\n2026-11-01|")
