"""The most stack that a call of the model can take, for the header to state."""

from hartool.codegen.c.memory import padded
from hartool.codegen.c.program import Program
from hartool.graph import Graph

FRAMES_BYTES = 640
"""For saved registers and spilled values along the deepest chain of calls. The model does not recurse, and no frame
grows with its size. `tests/codegen/c/test_stack.py` holds this to what the compilers report for every operation."""


def stack_bound(program: Program, graph: Graph) -> int:
    """A model that withholds results keeps one on the stack until it is sure of it."""
    result = 4 * (graph.until_decision.output(fixed=True).width + len(graph.outputs)) * graph.withholds
    return padded(program.scratch.bytes + program.local_bytes + result + FRAMES_BYTES, 8)
