import numpy as np
import pytest
from scipy import special

from domain import special as ours


@pytest.mark.parametrize("name", ["ndtr", "ndtri", "expit", "logit"])
def test_each_equals_scipys_far_into_the_tails(name):
    x = (
        np.array([0, 1e-300, 1e-9, 0.0003, 0.4, 0.999, 1])
        if name in ("ndtri", "logit")
        else np.array([-np.inf, -30, -3.4, 0, 1, 9, 800])
    )
    assert getattr(ours, name)(x[None]) == pytest.approx(getattr(special, name)(x[None]), rel=1e-12, abs=0)
