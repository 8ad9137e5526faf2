"""Builds the compiled solver. Without a compiler the package installs all the same, on HiGHS."""

import os

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKS_BOUNDS = bool(os.environ.get("RELAYSIM_BOUNDSCHECK"))
# The certificates need infinities and sums in their written order, whatever CFLAGS says.
EXACT = ["-fno-fast-math", "-ffp-contract=off"]
# These let loops be vectorised, and change no result.
QUICK = ["-fno-trapping-math", "-fno-wrapv"]

(core,) = cythonize(
    Extension(
        "placement.routing.compiled.core",
        ["placement/routing/compiled/core.pyx"],
        extra_compile_args=[] if os.name == "nt" else EXACT + QUICK,
    ),
    compiler_directives={"boundscheck": CHECKS_BOUNDS, "infer_types": True},
    build_dir="build",
    force=True,
)
core.optional = True
setup(ext_modules=[core])
