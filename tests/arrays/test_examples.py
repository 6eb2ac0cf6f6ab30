"""The vision examples run, on a part of each photograph."""

import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
PART = slice(300, 380), slice(200, 300)


@pytest.mark.parametrize(
    ("example", "photograph"),
    [("stereo", "stereo_motorcycle"), ("segmentation", "retina"), ("denoising", "camera")],
)
def test_an_example_saves_its_picture(example, photograph, tmp_path, monkeypatch):
    data = pytest.importorskip("skimage.data")
    whole = getattr(data, photograph)()
    part = [image[PART] for image in whole] if isinstance(whole, tuple) else whole[PART]
    monkeypatch.setattr(data, photograph, lambda: part)
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(str(EXAMPLES / f"{example}.py"), run_name="__main__")["result"]
    assert result.gap <= 0.001
    assert (tmp_path / f"{example}.png").read_bytes().startswith(b"\x89PNG")
