"""The mean current that a model costs, from its cycles and a figure of the chip's data sheet."""

from dataclasses import dataclass

from hartool.codegen.targets import Target
from hartool.host.bench.cost import Cost
from hartool.host.toolchain.boards import Board, board_names, find_board


@dataclass(frozen=True)
class MeanCurrent:
    """Of the core while it runs the model, spread over the time of the signal. Sleep, sensor and radio come on top."""

    microamps: float
    board: str
    ua_per_mhz: float
    source: str


def mean_current(cost: Cost, board: Board | None) -> MeanCurrent | None:
    if not (board and board.current and cost.cycles and cost.cycles.per_second):
        return None
    figure = board.current
    return MeanCurrent(
        cost.cycles.per_second / 1e6 * figure.ua_per_mhz, board.name, figure.ua_per_mhz, figure.source
    )


def board_called(name: str) -> Board | None:
    """The built-in board that a firmware's handshake names."""
    return find_board(name) if name in board_names() else None


def usual_board(target: Target) -> Board | None:
    """For the built-in emulator: the first development board with that core."""
    boards = map(find_board, board_names())
    return next((b for b in boards if b.target.core == target.core and b.current and not b.fqbn), None)
