from pathlib import Path

import pytest
import simple_linepack

from compliance.testing import Conformance


class TestSimpleLinepack(Conformance):
    plugin = simple_linepack
    project = Path(__file__).parent / "example"
    month = "2026-11"
    languages = ("en",)

    def test_the_first_day_by_hand(self, computed):
        # 1963.5 m³ at 40.53 bara and 15 °C is 78 540 Sm³ of ideal gas; Papay's Z there is 0.90646.
        assert computed.show("linepack_system")["linepack_sm3"][0] == pytest.approx(78_540 / 0.90646, rel=1e-4)
