"""Builds the Rust library with cargo and puts it inside the package."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
# A source distribution carries the crate; a checkout has it at the top.
CRATE = HERE / "crate" if (HERE / "crate").is_dir() else HERE.parents[1]


def cargo(*arguments):
    program = shutil.which(os.environ.get("CARGO", "cargo"))
    if program is None:
        raise SystemExit("building dicg needs Rust, but cargo is not on the PATH")
    run = subprocess.run([program, *arguments], cwd=CRATE, check=True, stdout=subprocess.PIPE)
    return run.stdout.decode().splitlines()


def build_library():
    lines = cargo("build", "--release", "--lib", "--message-format=json-render-diagnostics")
    built = (Path(name) for line in lines for name in json.loads(line).get("filenames", []))
    return next(path for path in built if re.fullmatch(r"(lib)?dicg\.(so|dylib|dll)", path.name))


class BuildWithLibrary(build_py):
    def run(self):
        super().run()
        package = HERE / "src" if self.editable_mode else Path(self.build_lib)
        shutil.copy(build_library(), package / "dicg" / "libdicg.bin")


class SourceWithCrate(sdist):
    def make_release_tree(self, base_dir, files):
        super().make_release_tree(base_dir, files)
        for name in cargo("package", "--list", "--allow-dirty"):
            # The list includes files that cargo would make up.
            if (CRATE / name).is_file():
                target = Path(base_dir, "crate", name)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(CRATE / name, target)


def platform_tag(pythons, host):
    """Python may be built for two processors at once, but cargo builds for its host alone."""
    if not pythons.startswith("macosx"):
        return pythons
    major, minor = map(int, pythons.split("_")[1:3])
    processor, oldest = ("arm64", (11, 0)) if host.startswith("aarch64") else ("x86_64", (10, 12))
    return "macosx_{}_{}_{}".format(*max((major, minor), oldest), processor)


class PlatformWheel(bdist_wheel):
    def get_tag(self):
        host = next(line.split()[1] for line in cargo("-vV") if line.startswith("host:"))
        # ctypes ties the wheel to a platform, but not to a version of Python.
        return "py3", "none", platform_tag(super().get_tag()[2], host)


class BinaryDistribution(Distribution):
    def has_ext_modules(self):
        return True


if __name__ == "__main__":
    # setuptools takes licence files only from beside this one.
    for licence in CRATE.glob("LICENSE-*"):
        shutil.copy(licence, HERE)
    manifest = (CRATE / "Cargo.toml").read_text()
    setup(
        version=re.search(r'^version = "(.+)"', manifest, re.MULTILINE)[1],
        distclass=BinaryDistribution,
        cmdclass={
            "build_py": BuildWithLibrary,
            "sdist": SourceWithCrate,
            "bdist_wheel": PlatformWheel,
        },
    )
