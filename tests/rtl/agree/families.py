"""Where each family of modules has its source. The variables are those of tests/external/lib.sh."""

from dataclasses import dataclass, field
from os import environ
from pathlib import Path


@dataclass
class Family:
    files: list[str]
    libraries: list[str] = field(default_factory=list)
    includes: list[str] = field(default_factory=list)


SYSTEMS = Path(__file__).resolve().parent.parent / "systems"
CVA6, IBEX = environ["CVA6"], environ["IBEX"]
CELLS = f"{CVA6}/common/submodules/common_cells"
PRIM = f"{IBEX}/vendor/lowrisc_ip/ip/prim"

FAMILIES = {
    "cells": Family(
        [f"{CELLS}/src/{name}_pkg.sv" for name in ["cf_math", "ecc"]],
        [f"{CELLS}/src", f"{CELLS}/src/deprecated"],
        [f"{CELLS}/include"],
    ),
    "cva6": Family(
        [
            f"{CVA6}/core/include/cv64a6_imafdc_sv39_config_pkg.sv",
            f"{CVA6}/core/include/riscv_pkg.sv",
            f"{CVA6}/corev_apu/riscv-dbg/src/dm_pkg.sv",
            f"{CVA6}/core/include/ariane_pkg.sv",
            f"{CELLS}/src/cf_math_pkg.sv",
        ],
        [f"{CVA6}/core", f"{CVA6}/core/frontend", f"{CELLS}/src"],
    ),
    "ibex": Family(
        [f"{PRIM}/rtl/prim_{name}_pkg.sv" for name in ["util", "secded", "ram_1p", "mubi", "count", "cipher"]]
        + [f"{IBEX}/rtl/ibex_pkg.sv", f"{SYSTEMS}/ibex_cells.sv"],
        [f"{IBEX}/rtl", f"{PRIM}/rtl", f"{PRIM}_generic/rtl", str(SYSTEMS)],
        [f"{PRIM}/rtl", f"{IBEX}/vendor/lowrisc_ip/dv/sv/dv_utils"],
    ),
    "picorv32": Family([environ["PICORV32"]], [str(SYSTEMS)]),
    "serv": Family([], [f"{environ['SERV']}/rtl"]),
    "own": Family([], [str(SYSTEMS)]),
}
