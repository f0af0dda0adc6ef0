"""Has make build the library, and puts it in the package. pyproject.toml says the rest."""
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext


class Make(build_ext):
    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".so"

    def build_extension(self, extension: Extension) -> None:
        make = shlex.split(os.environ.get("MAKE", "make"))
        library = os.path.join(os.environ.get("BUILD", "build"), "python/padewave/libpadewave.so")
        if not shutil.which(make[0]):
            raise SystemExit("padewave needs GNU make to build. On Debian: sudo apt-get install make")
        if subprocess.run([*make, "--silent", "packages-present"]).returncode:
            raise SystemExit("padewave cannot be built: the system libraries named above are missing")
        if subprocess.run([*make, library]).returncode:
            raise SystemExit("padewave's C library failed to build; the cause is above")
        target = self.get_ext_fullpath(extension.name)
        os.makedirs(os.path.dirname(target), exist_ok=True)
        shutil.copyfile(library, target)


setup(
    version=re.findall('define PDW_VERSION "(.*)"', Path("include/padewave.h").read_text("utf-8"))[0],
    ext_modules=[Extension("padewave.libpadewave", [])],
    cmdclass={"build_ext": Make},
    # build/lib is make's. The library is loaded by ctypes, so one wheel serves every version of Python.
    options={"build": {"build_base": "build/wheel"}, "bdist_wheel": {"py_limited_api": "cp39"}},
)
