from typing import Any

from numpy import float64
from numpy.typing import NDArray

def version() -> str: ...
def solve(
    matrix: dict[str, Any],
    rhs: NDArray[float64],
    wanted: dict[str, Any],
    settings: dict[str, Any],
    comm_handle: int | None,
    watch: bool,
    /,
) -> list[dict[str, Any]]: ...
