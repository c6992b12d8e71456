"""What a release wrote must open in every later one. Never regenerate these files."""

import json
import shutil
from pathlib import Path

import pytest

import swaylab

STORED = Path(__file__).parents[1] / "data" / "format_1"


@pytest.mark.parametrize(("folder", "kind"), [("run", swaylab.Result), ("audit", swaylab.Audit)])
def test_a_file_opens_whole_and_its_config_still_runs(folder, kind):
    written = json.loads((STORED / folder / kind.FILE).read_text("utf-8"))
    opened = kind.load(STORED / folder)
    assert all(opened.to_dict()[key] == written[key] for key in written.keys() - {"format"})
    again = getattr(swaylab, folder)(**opened.config)
    assert again.network.voters == written["network"]["voters"]


@pytest.mark.parametrize("folder", ["run", "audit", "sweep"])
def test_a_folder_gets_its_report(folder, tmp_path):
    page = swaylab.write_report(shutil.copytree(STORED / folder, tmp_path / folder))
    assert "data:image/svg+xml" in page.read_text("utf-8")
