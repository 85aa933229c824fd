"""The wheel's tag says what the library was built for."""

import runpy
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("pythons", "host", "tag"),
    [
        ("macosx_10_9_universal2", "aarch64-apple-darwin", "macosx_11_0_arm64"),
        ("macosx_10_13_universal2", "x86_64-apple-darwin", "macosx_10_13_x86_64"),
        ("macosx_14_0_arm64", "aarch64-apple-darwin", "macosx_14_0_arm64"),
        ("linux_x86_64", "x86_64-unknown-linux-gnu", "linux_x86_64"),
    ],
)
def test_a_wheel_for_one_processor_is_tagged_so(pythons, host, tag):
    setup = runpy.run_path(Path(__file__).parents[1] / "setup.py")
    assert setup["platform_tag"](pythons, host) == tag
