import base64
import gzip
import json

from cropcopula.reporting.explanation.region_rows import RegionRows
from cropcopula.reporting.report.region_pages import region_pages
from tests.support.presented import results_of, sound_tables


def test_pages_shrink_step_by_step_and_keep_the_rate_of_each_coverage_level(tmp_path):
    rows = RegionRows(results_of(tmp_path, sound_tables(["A", "B"])))
    budget, notices = 1e9, []
    for _ in range(3):
        pages = region_pages(rows, ["r0", "r1"], budget)
        (low, high), _ = json.loads(gzip.decompress(base64.b64decode(pages.chunks[0])))
        assert [low["coverage"], high["coverage"]] == ["70%", "90%"]
        assert '"4.00%"' in json.dumps(low["sections"])
        notices.append(" ".join(low["notices"]))
        budget = pages.size - 1
    assert not notices[0]
    assert "leaves out the year-by-year record" in notices[1]
    assert "only the highest coverage level" in notices[2]
