"""Dictionary pairs with class-specific centralised codes (Mathews 2017, ch. 3)."""

from dataclasses import dataclass, replace

from hartool.train.learning.dictionary_pairs import Penalties
from hartool.train.models.dpl import DPL
from hartool.train.settings import setting


@dataclass(kw_only=True, repr=False, eq=False)
class CSCDPL(DPL):
    """`dpl` with a penalty on the spread of each class's codes."""

    name = "csc-dpl"
    eta: float = setting(1.0, "It draws a class's codes toward their mean.")

    def _penalties(self) -> Penalties:
        return replace(super()._penalties(), eta=self.eta)
