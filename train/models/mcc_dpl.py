"""Dictionary pairs under the maximum correntropy criterion (Mathews 2017, ch. 4).

The thesis gives one weight to a whole class (eq. 4.12), which rejects no outlier. We give one to each example
in each term.
"""

from dataclasses import dataclass, replace

from hartool.train.learning.dictionary_pairs import Penalties
from hartool.train.models.dpl import DPL
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class MCCDPL(DPL):
    """`dpl` in which an example counts less the worse it fits."""

    name = "mcc-dpl"
    sigma: float = setting(3.0, "The kernel's width, in median errors. Narrower rejects more.", 0.1, 1e3)

    def _penalties(self) -> Penalties:
        return replace(super()._penalties(), sigma=self.sigma)
