from pathlib import Path

import compliance_pipe_volume
import pytest

from compliance.testing import Conformance


class TestMethod(Conformance):
    plugin = compliance_pipe_volume
    project = Path(__file__).parents[1] / "example"
    month = "2026-11"

    def test_ten_kilometres_of_a_half_metre_pipe(self, computed):
        # By hand: 3.14159 * 0.25 m * 0.25 m * 10 000 m.
        assert computed.show("volumes_pipe_volume").filter(pipe="P1")["volume_m3"].item() == pytest.approx(
            1963.5, rel=1e-5
        )

    def test_the_large_pipe_is_reported(self, computed):
        assert computed.show("findings")["about"].to_list() == ["pipe P2"]
