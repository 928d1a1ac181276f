"""The ngspice subcircuit: its own passes, then its printer."""

from compactgen.codegen.spice.printer import print_subcircuit

__all__ = ["print_subcircuit"]
