"""Commutation columns. Nothing here is valued with them, but technical notes quote them."""

from dataclasses import dataclass

import numpy as np

from ._arrays import Floats, Ints, tail_sums
from ._errors import Refusal
from ._reserves import TechnicalBasis


@dataclass(frozen=True, eq=False, kw_only=True)
class Commutation:
    """One value for each of `ages`. The sums stop at the table's last age."""

    ages: Ints
    qx: Floats
    survivors: Floats
    """l."""
    deaths: Floats
    """d."""
    d_x: Floats
    """D = l v^x."""
    n_x: Floats
    """N, the sum of D from this age on."""
    s_x: Floats
    """S, the sum of N."""
    c_x: Floats
    """C = d v^(x+1)."""
    m_x: Floats
    """M, the sum of C."""
    r_x: Floats
    """R, the sum of M."""


def commutation(
    basis: TechnicalBasis, *, issue_age: int | None = None, radix: float = 100_000
) -> Commutation:
    """On the ultimate rates from the table's first age, or for a life selected at `issue_age`."""
    table = basis.table if issue_age is not None else basis.table.ultimate()
    ages = np.arange(table.first_age if issue_age is None else issue_age, table.last_age + 1)
    qx = table.rates(ages[:1], ages.size, basis.mortality_multiplier).ravel()
    if not qx.size or np.isnan(qx).any():
        raise Refusal(
            "age {age} is not in {table}", age=issue_age, table=table.name, argument="issue_age"
        )
    survivors = radix * np.append(1.0, np.cumprod(1 - qx)[:-1])
    d_x = survivors * (1.0 + basis.interest) ** -ages
    c_x = d_x * qx / (1 + basis.interest)
    n_x, m_x = tail_sums(d_x), tail_sums(c_x)
    return Commutation(
        ages=ages,
        qx=qx,
        survivors=survivors,
        deaths=survivors * qx,
        d_x=d_x,
        n_x=n_x,
        s_x=tail_sums(n_x),
        c_x=c_x,
        m_x=m_x,
        r_x=tail_sums(m_x),
    )
