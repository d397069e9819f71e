"""The user's settings and priors, in jobs whose runs do not all have the same parameters."""

from collections.abc import Collection

from bayes_fund.inputs import studies
from bayes_fund.inputs.experiment import Experiment, experiment_of
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Sources


def parameter_of(setting: str) -> str:
    return setting.partition("[")[0]


def _keeping(options: Options, names: Collection[str]) -> Options:
    kept = {
        key: {name: x for name, x in getattr(options, key).items() if parameter_of(name) in names}
        for key in ("set", "priors")
    }
    return options.model_copy(update=kept)


def fitting(options: Options, sources: Sources) -> Experiment:
    """The experiment, without the studies, settings and priors that it does not have."""
    if options.damage.casefold() != studies.BODY:
        options = options.model_copy(update={"study": ()})
    bare = experiment_of(_keeping(options, ()), sources)
    names = {*bare.parameters, *(name for joint in bare.joints for name in joint.columns)}
    kept = _keeping(options, names)
    return experiment_of(kept, sources) if kept.set or kept.priors else bare
