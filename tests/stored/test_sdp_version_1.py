"""Files of semidefinite programs must open for ever. Add to sdp-v1; never edit what is there."""

import json
from pathlib import Path

import pytest

import exactipm as ex

STORED = Path(__file__).parent / "sdp-v1"


@pytest.mark.parametrize("status", ["optimal", "enclosed", "infeasible", "unbounded"])
def test_a_stored_certificate_opens_whole_and_holds(status):
    path = STORED / f"certificate-{status}.json"
    result = ex.verify(path, STORED / "model-sdp.json" if status == "enclosed" else None)
    assert result.status == status
    assert ex.certificate_to_json(result.certificate) == json.loads(path.read_text())
