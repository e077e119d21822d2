"""The problem that the options of a solve call for."""

from collections.abc import Collection, Mapping, Sequence

from ..errors import InputError
from ..model.alike import AlikeSites
from ..model.build import StoragePlanning
from ..model.choices import ExcludedPlans, FixedPlan, FixedUpgrades
from ..model.extra import ExtraPart
from ..model.part import Part
from ..model.tightening import ValidInequalities
from ..study.extra import Extra
from ..study.plan import Key, Size, chosen_upgrades, only_built
from ..study.study import Study


def problem_for(
    study: Study,
    sizes: Mapping[Key, Size] | None = None,
    upgrades: Collection[int] | None = None,
    excluded: Sequence[Collection[Key]] = (),
    extra: Extra | Sequence[Extra] = (),
    tight: bool = False,
) -> StoragePlanning:
    """The study's own parts, then those of the options."""
    extras = list(extra) if isinstance(extra, Sequence) else [extra]
    for each in extras:
        if not isinstance(each, Extra):
            raise InputError(f"extra: found a {type(each).__name__}; expected an esslib.Extra")
    if len({each.name for each in extras}) < len(extras):
        raise InputError("extra: found one name twice; expected a name of its own for each")
    if sizes is not None and not extras:  # an extra part may speak of any candidate
        study = only_built(study, sizes)

    more: list[Part] = [ValidInequalities(study)] if tight else []
    more += [ExtraPart(study, each) for each in extras]
    if sizes is not None:
        more.append(FixedPlan(study, sizes))
    if upgrades is not None:
        more.append(FixedUpgrades(study, chosen_upgrades(study, upgrades)))
    if excluded:
        more.append(ExcludedPlans(study, excluded))
    return AlikeSites(study, more)
