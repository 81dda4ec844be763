"""Writes, into the current folder, a Rust program and a C++ program that run the same modules.

Each takes a module's name and a number of cycles, and prints every output before and after each
edge. With a third argument it prints only the last. The ports are those that Verilator finds.
"""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from os import environ
from pathlib import Path

from families import FAMILIES

HERE = Path(__file__).resolve().parent
CLOCKS = {"clk", "clk_i", "i_clk"}
# Each with the level that resets.
RESETS = {"rst_ni": 0, "resetn": 0, "i_rst": 1}
VERILATOR = [f"{environ['NEW_VERILATOR']}/bin/verilator", "--cc", "-O3", "-DSYNTHESIS"]
VERILATOR += "-Wno-fatal -Wno-lint -Wno-style -Wno-ENUMVALUE --no-timing --no-assert --x-assign 0 --x-initial 0".split()


@dataclass
class Module:
    family: str
    top: str
    parameters: str = ""
    refusal: str = ""

    def files(self):
        family = FAMILIES[self.family]
        own = [path for folder in family.libraries for path in Path(folder).glob(f"{self.top}.*v")]
        return family.files + [str(path) for path in own[:1]]

    def verilate(self):
        """Sets `inputs` and `outputs`, each a name and a width, and the clock and the reset."""
        family = FAMILIES[self.family]
        options = [f"-G{parameter}" for parameter in self.parameters.split()]
        options += [f"-I{folder}" for folder in family.includes + family.libraries]
        command = VERILATOR + options + ["--top-module", self.top, "--Mdir", f"{self.top}.obj"] + self.files()
        run = subprocess.run(command, capture_output=True, text=True)
        if run.returncode:
            sys.exit(f"cannot verilate {self.top}: {run.stderr}")
        header = Path(f"{self.top}.obj/V{self.top}.h").read_text()
        ports = re.findall(r"VL_(IN|OUT)\w*\(&(\w+),(\d+),(\d+)", header)
        self.inputs, self.outputs = (
            [(name, int(high) - int(low) + 1) for way, name, high, low in ports if way == wanted]
            for wanted in ["IN", "OUT"]
        )
        names = {name for name, _ in self.inputs}
        self.clock, self.reset = (min(names & set(kind), default=None) for kind in [CLOCKS, RESETS])
        self.inputs = [port for port in self.inputs if port[0] not in [self.clock, self.reset]]

    def attribute(self):
        family = FAMILIES[self.family]
        parameters = ", ".join(re.sub("=(.*)", r' = "\1"', it) for it in self.parameters.split())
        options = dict(top=self.top, files=self.files(), libraries=family.libraries, includes=family.includes)
        options |= dict(clock=self.clock, reset=self.reset and "!" * (1 - RESETS[self.reset]) + self.reset)
        options = ", ".join(f"{name} = {json.dumps(value)}" for name, value in options.items() if value)
        return f"#[refine_verilog::verilog({options}, parameters({parameters}), ignore_assertions)] struct {self.top};"

    def drive(self, reset, draw):
        """The statements that set the inputs. A system is not reset again, so that its program ends."""
        is_reset = self.reset and not self.top.endswith("_system")
        first = reset.format(self.reset, RESETS[self.reset]) if is_reset else ""
        return first + "".join(draw.format(*port) for port in self.inputs)

    def rust(self):
        drive = self.drive("m.{} = run.resets() == ({} == 1);", "m.r#{} = run.draw({});")
        show = "".join(f'run.show("{name}", m.r#{name}());' for name, _ in self.outputs)
        return f'"{self.top}" => run.cycles({self.top}::new(), {self.top}::tick, |m, run| {{ {drive} }}, |m, run| {{ {show} }}),'

    def cpp(self):
        drive = self.drive("m.{} = run.resets() == {};", "run.draw(m.{}, {});")
        show = "".join(f'run.show("{name}", m.{name});' for name, _ in self.outputs)
        clock, reset = (f"&m.{port}" if port else "nullptr" for port in [self.clock, self.reset])
        return (
            f'if (name == "{self.top}") {{ V{self.top} m; '
            f"run.cycles(m, {clock}, {reset}, {RESETS.get(self.reset, 0)}, [&] {{ {drive} }}, [&] {{ {show} }}); }}"
        )


def write(path, text):
    """Leaves a file that is right as it is, so that nothing is built again."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists() or path.read_text() != text:
        path.write_text(text)


rows = [line.split("\t") for line in (HERE / "modules.tsv").read_text().splitlines()[1:]]
modules = [Module(*row) for row in rows if re.search(sys.argv[1], row[1])]
taken = [module for module in modules if not module.refusal]
for module in taken:
    module.verilate()
for module in modules:
    if module.refusal:
        module.clock, module.reset = "clk_i" if "clock" not in module.refusal else None, None
        write(f"examples/{module.top}.rs", module.attribute() + "\nfn main() {}\n")

lines = "\n".join
write("Cargo.toml", f"""[package]
name = "agree"
edition = "2024"
[workspace]
[dependencies]
refine-verilog.path = "{HERE.parents[2]}/machines/verilog"
[profile.dev]
debug = false
""")
write("src/main.rs", f"""#![allow(unused, non_camel_case_types)]
#[path = "{HERE}/run.rs"] mod run;
{lines(module.attribute() for module in taken)}
fn main() {{
let (name, mut run) = run::Run::from_arguments();
match &*name {{ {lines(module.rust() for module in taken)} _ => panic!("no such module") }}
}}
""")
# One file compiles much faster than many.
sources = [path for module in taken for path in sorted(Path(f"{module.top}.obj").glob("*.cpp"))]
includes = lines(f'#include "{path}"\n#undef VL_PCH_INCLUDED' for path in sources)
write("main.cpp", f"""{includes}
#include "{HERE}/run.h"
int main(int count, char **arguments) {{
std::string name = arguments[1];
Run run(atol(arguments[2]), count > 3);
{lines(module.cpp() for module in taken)}
}}
""")
