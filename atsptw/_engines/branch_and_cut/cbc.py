"""python-mip's binding of CBC, loaded so that another copy of CBC can share the process.

Linux loads one library of each name. OR-Tools has its own libCgl.so.0 and libOsi.so.0, so whichever
came second would run on the other's code. Ours are loaded from copies in memory instead, in which
the libraries call one another by their names without the ".0".
"""

import contextlib
import ctypes
import importlib
import os
import re
import sys
from pathlib import Path
from types import ModuleType

import cbcbox

LIBRARIES = ("CoinUtils", "Osi", "Clp", "OsiClp", "Cgl", "Cbc")
"""Each needs only earlier ones."""


def _load_binding() -> ModuleType:
    find_folder = cbcbox.cbc_lib_dir
    is_ours_to_load = "mip.cbc" not in sys.modules and "PMIP_CBC_LIBRARY" not in os.environ
    try:
        if is_ours_to_load and hasattr(os, "memfd_create"):
            with contextlib.suppress(OSError):  # Then it is loaded as it is.
                _load_renamed(Path(find_folder()))
                cbcbox.cbc_lib_dir = lambda: ""  # So python-mip asks for libCbc.so by name.
        return importlib.import_module("mip.cbc")
    finally:
        cbcbox.cbc_lib_dir = find_folder


def _load_renamed(folder: Path) -> None:
    if (blas := folder / "libopenblas.so.0").exists():
        ctypes.CDLL(str(blas))
    versioned = re.compile(rf"(lib(?:{'|'.join(LIBRARIES)})\.so)\.0\0".encode())
    for library in LIBRARIES:
        # It stays open, since the loader would take a second file at this path for the first.
        descriptor = os.memfd_create(library)
        with open(descriptor, "wb", closefd=False) as copy:
            copy.write(versioned.sub(b"\\1\0\0\0", (folder / f"lib{library}.so").read_bytes()))
        ctypes.CDLL(f"/proc/self/fd/{descriptor}")


_binding = _load_binding()
cbclib, ffi = _binding.cbclib, _binding.ffi
