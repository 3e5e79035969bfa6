"""A plan's cohort ledger and model office, from their settings."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tarifa import actuarial
from tarifa.messages import tr
from tarifa.plans.contracts import blaming
from tarifa.plans.product import Floats, Product
from tarifa.settings import SettingError
from tarifa.settings.selling import CohortLedger, ModelOffice

from .pricer import Pricer, with_experience


def ledger(pricer: Pricer, settings: CohortLedger) -> actuarial.CohortLedger:
    product = pricer.product
    size = settings.sum_assured or _average_sum(pricer)
    if size is None and pricer.limits:
        raise _fault(product, "cohort_ledger", "sum_assured", tr("with size bands, it is required"))
    test, premium = pricer.for_sum(size or 1.0)
    return actuarial.cohort_ledger(
        test,
        premium,
        commission=pricer.commission,
        reinsured_share=settings.reinsured_share,
        reinsurance_rates=_reinsurance_rates(pricer, settings),
        radix=settings.radix,
        classic=settings.layout == "classic",
    )


def office(pricer: Pricer, settings: ModelOffice) -> actuarial.ModelOffice:
    size = settings.average_sum or _average_sum(pricer)
    if size is None:
        raise _fault(
            pricer.product, "model_office", "average_sum", tr("no policies or setting give one")
        )
    test, premium = pricer.for_sum(size)
    if settings.interest is not None:
        test = with_experience(test, interest=settings.interest)
    return actuarial.model_office(
        test,
        settings.premium / 1000 if settings.premium else premium,
        cohorts=settings.cohorts,
        years=settings.years,
        average_sum=size,
        commission=pricer.commission,
        expense_multiplier=settings.expense_multiplier,
        classic=settings.layout == "classic",
    )


def chosen_ages(product: Product, section: str, ages: Sequence[int] | None) -> NDArray[np.bool_]:
    offered = product.plan.issue_ages
    if outside := [age for age in ages or () if age not in offered]:
        cause = tr("{plan} is not sold at age {age}", plan=product.code, age=outside[0])
        raise _fault(product, section, "ages", cause)
    return np.isin(product.contract.ages, ages or offered)


def _reinsurance_rates(pricer: Pricer, settings: CohortLedger) -> Floats:
    product, multiplier = pricer.product, settings.reinsurance_multiplier
    if settings.reinsurance_table is None:
        return multiplier * np.array(settings.reinsurance_rates or (0.0,)) / 1000
    with blaming(product.code, product.plan, "cohort_ledger"):
        return product.contract.death_rates(pricer.tables[settings.reinsurance_table], multiplier)


def _average_sum(pricer: Pricer) -> float | None:
    return pricer.basis["average_sum"].value[0] if "average_sum" in pricer.basis else None


def _fault(product: Product, section: str, key: str, cause: str) -> SettingError:
    return SettingError((*product.plan.key, section, key), cause)
